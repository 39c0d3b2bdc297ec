import { isDeepStrictEqual } from 'node:util';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { history } from '../../../src/add-ons/extras/index.js';
import { until } from '../../support/machine.js';
import { describeWithRelease, installRelease, RELEASES } from '../../support/release.js';
import { fail, noop } from '../../support/setup.js';
import { connect, serve, source, stateOf, token } from './support.js';

function testAgainst(commit) {
  const libs = { new: source };
  beforeAll(async () => {
    const { load } = await installRelease(commit);
    libs.released = await load('ESM', 'tickwell', 'tickwell/testing', 'tickwell/remote', 'tickwell/remote/client');
  });

  it('keeps a released client working through a retry, which it may not know', async () => {
    const { timer, clock, url } = await serve();
    const client = await connect(url, libs.released);
    const log = [];
    for (const name of ['task', 'taskError', 'taskEnd', 'disconnected']) client.on(name, () => log.push(name));
    timer.remove('a').add({ delay: 100, retry: 1, callback: ({ run }) => run.attempt < 2 && fail('it broke') });
    await client.start();
    await clock.advance(1100);
    await client.pause();
    expect(log).toEqual(['task', 'taskEnd']);
    expect(client.snapshot).toEqual(stateOf(timer));
  });

  it('keeps a released client working through an abort, on a server with a history', async () => {
    const timer = new source.TaskTimer().add({ id: 'b', callback: () => new Promise(noop) });
    const exposed = await source.expose(timer, { token, port: 0, history: await history(timer) });
    onTestFinished(() => exposed.close());
    const client = await connect(exposed.url, libs.released);
    const answer = client.runNow('b');
    await until(() => timer.get('b').status === 'running');
    await (await connect(exposed.url)).abort('b');
    expect(await answer).toMatchObject({ number: 1, aborted: true });
    expect(client.snapshot.tasks[0]).toMatchObject({ status: 'idle', stats: { runs: 1 } });
  });

  it('says that a released server knows neither history nor abort, and stays connected to it', async () => {
    const { timer, url } = await serve({ port: 0 }, libs.released);
    const client = await connect(url);
    await expect(client.history('a')).rejects.toThrow('history: the server is too old for this. Upgrade its tickwell.');
    await expect(client.abort('a')).rejects.toThrow(/too old/);
    await client.start();
    expect([timer.state, client.healthOf('a')]).toEqual(['running', undefined]);
  });

  describe.each([
    ['released', 'new'],
    ['new', 'released'],
  ])('with a %s client and a %s server', (clientAge, serverAge) => {
    async function pair(options) {
      const served = await serve({ port: 0, ...options }, libs[serverAge]);
      return { ...served, client: await connect(served.url, libs[clientAge]) };
    }

    it('carries every command, and the events in order', async () => {
      const { timer, clock, client } = await pair();
      const log = [];
      for (const name of ['snapshot', ...Object.values(libs.released.Event)]) {
        client.on(name, ({ task, error }) => log.push([name, task?.id, error?.message].filter(Boolean).join(' ')));
      }
      timer.on('taskError', noop).add({ id: 'b', callback: () => fail('it broke') });
      await client.disable('a');
      await client.start();
      await clock.advance(100);
      for (const command of ['pause', 'resume', 'stop']) {
        await client[command]();
        expect(client.snapshot).toEqual(stateOf(timer));
      }
      await client.enable('a');
      expect(await client.runNow('a')).toMatchObject({ number: 1, reason: 'manual' });
      expect(log).toEqual([
        ...['taskAdded b', 'taskUpdated a', 'snapshot', 'started', 'tick', 'task b', 'taskError b it broke'],
        ...['taskEnd b', 'snapshot', 'paused', 'snapshot', 'resumed', 'snapshot', 'stopped'],
        ...['taskUpdated a', 'task a', 'taskEnd a'],
      ]);
    });

    it('carries every refusal', async () => {
      const { client, url } = await pair({ readOnly: true });
      await expect(client.start()).rejects.toMatchObject({ code: 'READ_ONLY' });
      await expect((await pair()).client.runNow('z')).rejects.toMatchObject({ code: 'NO_SUCH_TASK' });
      await expect(libs[clientAge].connect(url, { token: `${token}?` })).rejects.toMatchObject({
        code: 'UNAUTHORIZED',
      });
    });

    it('keeps up with a timer of 3,000 busy tasks', async () => {
      const { timer, clock, url } = await serve({ port: 0 }, libs[serverAge]);
      timer.add(Array(3000).fill(noop)).start();
      const client = await connect(url, libs[clientAge]);
      await clock.advance(200);
      await client.pause();
      const state = stateOf(timer);
      await until(() => isDeepStrictEqual(client.snapshot, state));
      expect(client.snapshot).toMatchObject({ state: 'paused', taskRunCount: 6002 });
    });
  });
}

describeWithRelease('protocol 1', () => describe.each(RELEASES)('of release %s', testAgainst));
