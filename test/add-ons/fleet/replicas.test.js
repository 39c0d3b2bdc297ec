import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeEach, expect, it, onTestFinished } from 'vitest';
import { ROOT, run, start, until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS, startRedis } from '../../support/redis.js';

describeWith(REDIS, 'redis-server', 'a fleet of three processes', () => {
  let redis;
  let news;
  beforeEach(async () => {
    redis = await startRedis();
    news = [];
  });
  afterEach(() => redis.remove());

  const heard = (type) => news.filter((message) => message.type === type);
  const times = (type) =>
    heard(type)
      .map(({ time }) => time)
      .sort();
  const series = (first, step, length) => Array.from({ length }, (_, index) => first + index * step);

  async function replica(tasks, skew) {
    const config = JSON.stringify({ connection: redis.url, name: 'test', skew, tasks });
    const child = start(process.execPath, ['test/add-ons/fleet/replica.mjs', config], {
      cwd: ROOT,
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    child.on('message', (message) => news.push({ ...message, child }));
    onTestFinished(() => child.kill('SIGKILL'));
    await until(() => heard('ready').some((message) => message.child === child));
    return child;
  }
  const three = (task, skews = [0, 0, 0]) => Promise.all(skews.map((skew) => replica([task], skew)));
  /** Each must end by itself, in silence, which shows that nothing is left open. */
  async function closeAll(replicas) {
    for (const child of replicas) child.send('close');
    for (const child of replicas) {
      await until(() => child.exitCode !== null, 15_000);
      expect([child.exitCode, child.output]).toEqual([0, '']);
    }
  }
  async function expectEachOnce(first, step, count, replicas) {
    await until(() => times('end').at(-1) >= first + step * count);
    await closeAll(replicas);
    expect(times('start').slice(0, count)).toEqual(series(first, step, count));
    expect(heard('skip')).toEqual([]);
  }

  it.each([
    ['agree', [0, 0, 0]],
    ['are 2 s apart', [-2000, 0, 2000]],
  ])('runs 200 occurrences, none doubled and none lost, when their clocks %s', async (_, skews) => {
    const replicas = await three({ id: 'a:b', every: 25, catchUp: 'all' }, skews);
    await until(() => heard('start').length);
    const [first] = times('start');
    expect(first % 25).toBe(0);
    await expectEachOnce(first, 25, 400, replicas);
    expect(new Set(heard('start').map(({ child }) => child)).size).toBeGreaterThan(1);
    expect(heard('error')).toEqual([]);
  });

  it('never overlaps a task with itself, and reports what that skips', async () => {
    const replicas = await three({ id: '123', every: 50, data: 180 });
    await until(() => heard('end').length >= 12);
    await closeAll(replicas);
    const [starts, ends] = ['start', 'end'].map((type) => heard(type).sort((a, b) => a.at - b.at));
    expect(starts).toHaveLength(ends.length);
    for (const [index, { at }] of starts.slice(1).entries()) expect(at).toBeGreaterThanOrEqual(ends[index].at);
    const skipped = heard('skip').reduce((sum, { count }) => sum + count, 0);
    expect(starts.length + skipped).toBeGreaterThanOrEqual((starts.at(-1).time - starts[0].time) / 50 + 1);
    expect(heard('skip').some(({ reason }) => reason === 'overlap')).toBe(true);
  });

  it('takes over the run of a replica that is killed', async () => {
    const at = Date.now();
    const replicas = await three({ id: 'once', at, data: 4000 });
    const [{ child: victim }] = await until(() => heard('start').length && heard('start'));
    victim.kill('SIGKILL');
    await until(() => heard('completed').length === 2);
    await closeAll(replicas.filter((child) => child !== victim));
    expect([times('start'), times('end')]).toEqual([[at, at], [at]]);
  });

  it('goes on after Redis is stopped and started again, and reports the outage once each', async () => {
    const replicas = await three({ id: 'a', every: 50, catchUp: 'all', data: 10 });
    await until(() => heard('end').length > 10);
    await redis.stop();
    await sleep(2000);
    await redis.start();
    await expectEachOnce(times('start')[0], 50, 120, replicas);
    expect(heard('error').map(({ code }) => code)).toEqual(Array(3).fill('CONNECTION_FAILED'));
  });

  it('does not repeat a run that ends during an outage longer than its lock', async () => {
    const at = Date.now();
    const replicas = await three({ id: 'a', at, data: 3000 });
    await until(() => heard('start').length);
    await redis.stop();
    await sleep(11_000);
    await redis.start();
    await until(() => heard('completed').length === 3);
    await closeAll(replicas);
    expect(times('start')).toEqual([at]);
  });

  it('closes while Redis is down', async () => {
    const replicas = await three({ id: 'a', every: 50, data: 200 });
    await until(() => heard('start').length);
    await redis.stop();
    await closeAll(replicas);
    expect(times('end')).toEqual(times('start'));
  });

  it('leaves a task to the replicas that know it', async () => {
    const old = await replica([{ id: 'old', every: '1y' }]);
    const fresh = await replica([
      { id: 'old', every: '1y' },
      { id: 'new', every: 25, catchUp: 'all' },
    ]);
    await until(() => heard('start').length);
    await expectEachOnce(times('start')[0], 25, 40, [old, fresh]);
  });

  it('runs the example', async () => {
    const output = await run(process.execPath, ['demo/fleet.mjs', redis.url], { cwd: ROOT });
    const occurrences = output.match(/^\S+(?= ran on)/gm);
    expect(occurrences.length).toBeGreaterThan(5);
    expect(new Set(occurrences).size).toBe(occurrences.length);
  });
});
