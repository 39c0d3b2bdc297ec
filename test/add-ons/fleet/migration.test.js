import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, it } from 'vitest';
import { cron } from '../../../src/add-ons/cron/index.js';
import { until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS, startRedis } from '../../support/redis.js';
import { describeWithRelease, installRelease } from '../../support/release.js';
import { EPOCH, MINUTE, noop } from '../../support/setup.js';
import { eventually, useRedis } from './manual.js';
import { fleetOf, serversFor } from './processes.js';

/** The commands that restore what the release left in Redis. fixtures/make-format-1.mjs says what it did. */
const DUMP = JSON.parse(readFileSync(new URL('fixtures/format-1.json', import.meta.url), 'utf8'));

describeWith(REDIS, 'redis-server', 'a fleet in format 1', () => {
  const { server, join } = useRedis();
  const TASKS = [
    { id: 'each minute', every: '1m' },
    { id: 'backlog', every: '1m', catchUp: 'all' },
    { id: 'moved', schedule: cron('30 * * * * *') },
    { id: 'has run', at: EPOCH + MINUTE },
    { id: 'cut off', at: EPOCH + 2 * MINUTE },
    { id: 'to come', at: EPOCH + 5 * MINUTE },
  ];
  const EXPECTED = {
    'each minute': [[6, 1]],
    backlog: [2, 3, 4, 5, 6].map((minute) => [minute, 0]),
    'cut off': [[2, 0]],
    'to come': [[5, 0]],
  };

  async function restore({ task }) {
    for (const [command, key, ...rest] of DUMP)
      await server.client.call(command, key.replace('fixture', task.id), ...rest);
    return `tickwell:${task.id}`;
  }

  /** Joins at minute 6. `runs` gets the minute and the `missed` of each run, by task. */
  async function upgrade(context, runs, tasks = TASKS) {
    const replica = await join(context, undefined, { wallTime: EPOCH + 6 * MINUTE });
    replica.timer.on('task', ({ task, run }) =>
      (runs[task.id] ??= []).push([(run.scheduledAt - EPOCH) / MINUTE, run.missed]),
    );
    for (const options of tasks) await replica.fleet.add({ ...options, callback: noop });
    return replica;
  }

  async function expectWhole({ fleet }, runs, prefix) {
    await eventually(() => runs).toEqual(EXPECTED);
    await eventually(async () => (await fleet.list()).filter(({ status }) => /waiting|running/.test(status))).toEqual(
      [],
    );
    expect(runs).toEqual(EXPECTED);
    const lasting = [];
    for (const key of await server.client.keys(`${prefix}:*`))
      if ((await server.client.ttl(key)) < 0) lasting.push(key);
    expect([lasting, await server.client.get(`${prefix}:format`)]).toEqual([[`${prefix}:format`], '2']);
  }

  it('opens whole, when two replicas migrate it at once', async (context) => {
    const prefix = await restore(context);
    const runs = {};
    const [replica] = await Promise.all([upgrade(context, runs), upgrade(context, runs)]);
    await expectWhole(replica, runs, prefix);
  });

  it('keeps what a task had until a replica adds it', async (context) => {
    const prefix = await restore(context);
    const runs = {};
    const { fleet } = await upgrade(context, runs, []);
    await eventually(() => server.client.get(`${prefix}:format`)).toBe('2');
    expect(await fleet.list()).toEqual([]);
    await expectWhole(await upgrade(context, runs), runs, prefix);
  });

  // A user who may not send a command stops the migration at exactly that step, as a kill would.
  it.for([
    ['before it has copied anything', 'zmscore'],
    ['after it has copied, before it deletes', 'unlink'],
  ])('is finished by the next replica if it is cut off %s', async ([, command], context) => {
    const prefix = await restore(context);
    await server.client.acl('SETUSER', command, 'on', '>x', '~*', '+@all', `-${command}`);
    const first = await join(context, undefined, { connection: server.redis.url.replace('//', `//${command}:x@`) });
    await until(async () => JSON.stringify(await server.client.acl('LOG')).includes(command));
    await first.fleet.close();
    expect(await server.client.get(`${prefix}:format`)).toBe('2-migrating');
    expect(await server.client.hlen(`${first.prefix}:states`)).toBe(command === 'unlink' ? TASKS.length : 0);
    // The first may also have deleted a part.
    if (command === 'unlink')
      await server.client.del(`${prefix}:backlog:marks`, `${prefix}:has%0020run@${EPOCH + MINUTE}:marks`);
    const runs = {};
    await expectWhole(await upgrade(context, runs), runs, prefix);
  });

  it('stays in format 1 if Redis loses its data while an old replica is connected', async (context) => {
    const key = `tickwell:${context.task.id}:format`;
    const oldWorker = server.client.duplicate({ connectionName: `tickwell:${context.task.id}:YQ==` });
    context.onTestFinished(() => oldWorker.disconnect());
    await oldWorker.ping();
    const { runs } = await join(context, { at: EPOCH });
    expect(await server.client.get(key)).toBe('1');
    await server.client.del(key);
    await eventually(() => server.client.get(key)).toBe('1');
    expect(runs).toEqual([]);
    oldWorker.disconnect();
    await eventually(() => runs).toEqual([[0, 0]]);
    expect(await server.client.get(key)).toBe('2');
  });

  describeWithRelease('with replicas of the release', () => {
    let old;
    beforeAll(async () => {
      old = { folder: (await installRelease()).folder };
    });
    const REPEATING = [
      { id: 'a:b', every: 100, catchUp: 'all' },
      { id: 'slow', every: 200, catchUp: 'all', data: 300, concurrency: 3 },
    ];

    it('loses and doubles nothing in a rolling deploy, after which the release is refused', async (context) => {
      const redis = await serversFor(context, startRedis());
      const { replica, heard, closeAll, expectEachOnce } = fleetOf(context, redis.url);
      const tasks = [...REPEATING, { id: 'once', at: Date.now() }];
      const olds = await Promise.all([replica(tasks, old), replica(tasks, old)]);
      await until(() => heard('end', 'once').length && heard('end', 'slow').length);
      const news = [await replica(tasks)];
      await closeAll(olds.slice(0, 1));
      news.push(await replica(tasks));
      await sleep(2500);
      expect(heard('start').filter(({ child }) => news.includes(child))).toEqual([]);
      await closeAll(olds.slice(1));
      await expectEachOnce(REPEATING, news);
      expect([heard('start', 'once').length, heard('error')]).toEqual([1, []]);
      await expect(replica(tasks, old)).rejects.toThrow(/stored in format "2"/);
    });

    it('can be rolled back while a replica of the release is left', async (context) => {
      const redis = await serversFor(context, startRedis());
      const { replica, closeAll, expectEachOnce } = fleetOf(context, redis.url);
      const first = await replica(REPEATING, old);
      await closeAll([await replica(REPEATING)]);
      await expectEachOnce(REPEATING, [first, await replica(REPEATING, old)]);
    });
  });
});
