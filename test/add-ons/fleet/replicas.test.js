import { setTimeout as sleep } from 'node:timers/promises';
import { it } from 'vitest';
import { ROOT, run, until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS } from '../../support/redis.js';
import { onOneRedis, series } from './processes.js';

const DELETE_ALL = `for _, key in ipairs(redis.call('KEYS', ARGV[1])) do redis.call('DEL', key) end`;

describeWith(REDIS, 'redis-server', 'a fleet of three processes', () => {
  it.for([
    ['agree', [0, 0, 0]],
    ['are 2 s apart', [-2000, 0, 2000]],
  ])('runs 200 occurrences, none doubled and none lost, when their clocks %s', async ([, skews], context) => {
    const { expect, replica, heard, times, expectEachOnce } = await onOneRedis(context);
    const task = { id: 'a:b', every: 25, catchUp: 'all' };
    const replicas = await Promise.all(skews.map((skew) => replica([task], { skew })));
    await until(() => new Set(heard('start').map(({ child }) => child)).size > 1);
    await expectEachOnce([task], replicas, times('start')[0] + 200 * 25 - Date.now());
    expect(times('start')[0] % 25).toBe(0);
    expect(heard('error')).toEqual([]);
  });

  it('never overlaps a task with itself, and reports what that skips', async (context) => {
    const { expect, three, heard, closeAll } = await onOneRedis(context);
    // On a busy machine, skips that come faster than they are settled would crowd out the runs.
    const replicas = await three([{ id: '123', every: 150, data: 400 }]);
    await until(() => heard('end').length >= 12);
    await closeAll(replicas);
    const [starts, ends] = ['start', 'end'].map((type) => heard(type).sort((a, b) => a.at - b.at));
    expect(starts).toHaveLength(ends.length);
    for (const [index, { at }] of starts.slice(1).entries()) expect(at).toBeGreaterThanOrEqual(ends[index].at);
    const skipped = heard('skip').reduce((sum, { count }) => sum + count, 0);
    expect(starts.length + skipped).toBeGreaterThanOrEqual((starts.at(-1).time - starts[0].time) / 150 + 1);
    expect(heard('skip').some(({ reason }) => reason === 'overlap')).toBe(true);
  });

  it('goes on after Redis is stopped and started again, and reports the outage once each', async (context) => {
    const { expect, redis, three, heard, expectEachOnce } = await onOneRedis(context);
    const tasks = [{ id: 'a', every: 50, catchUp: 'all', data: 10 }];
    const replicas = await three(tasks);
    await until(() => heard('end').length > 10);
    await redis.stop();
    await sleep(2000);
    await redis.start();
    await expectEachOnce(tasks, replicas);
    expect(heard('error').map(({ code }) => code)).toEqual(Array(3).fill('CONNECTION_FAILED'));
  });

  it('uses next to no CPU while Redis is down, with 100 tasks', async (context) => {
    const { expect, redis, replica, heard } = await onOneRedis(context);
    const child = await replica(Array.from({ length: 100 }, (_, id) => ({ id: `${id}`, every: 1000 })));
    await redis.stop();
    await until(() => heard('error').length);
    child.send('usage');
    await sleep(3000);
    child.send('usage');
    await until(() => heard('usage').length === 2);
    const [before, after] = heard('usage').map(({ user, system }) => (user + system) / 1000);
    expect(after - before).toBeLessThan(300);
    expect(heard('error')).toHaveLength(1);
  });

  it('closes while Redis is down', async (context) => {
    const { expect, redis, three, heard, times, closeAll } = await onOneRedis(context);
    const replicas = await three([{ id: 'a', every: 50, data: 200 }]);
    await until(() => heard('start').length);
    await redis.stop();
    await closeAll(replicas);
    expect(times('end')).toEqual(times('start'));
  });

  it("keeps the order and the lanes while BullMQ's keys are deleted every 700 ms", async (context) => {
    const { expect, redis, three, heard, times, closeAll } = await onOneRedis(context);
    // Occurrences come during each run, and a queue that has been lost hands them out at once.
    const replicas = await three([{ id: 'a', every: 200, catchUp: 'all', data: 800 }]);
    for (let round = 0; round < 4; round++) {
      await sleep(700);
      await redis.call('EVAL', DELETE_ALL, 0, 'tickwell:{test}:queue:*');
    }
    const count = heard('end').length;
    await until(() => heard('end').length >= count + 2);
    await closeAll(replicas);
    const [starts, ends] = ['start', 'end'].map((type) => heard(type).sort((a, b) => a.time - b.time));
    expect(times('start')).toEqual(series(starts[0].time, 200, starts.length));
    for (const [index, { at }] of starts.slice(1).entries()) expect(at).toBeGreaterThanOrEqual(ends[index].at);
  });

  it('runs a spent task again when it is added with new times, and only then', async (context) => {
    const { expect, replica, heard, closeAll } = await onOneRedis(context);
    const deploys = [{ every: 50 }, { every: 50, startDate: Date.now() }, { every: 70 }];
    const counts = [];
    for (const [index, times] of deploys.entries()) {
      const child = await replica([{ id: 'a', totalRuns: 3, ...times }]);
      await until(() => heard('completed').length > index);
      await closeAll([child]);
      counts.push(heard('end').length);
    }
    expect(counts).toEqual([3, 3, 6]);
  });

  it('frees the lane of a removed task, also if its run ignores the signal', async (context) => {
    const { expect, replica, call, heard } = await onOneRedis(context);
    const task = { id: 'a', every: 50, data: -60_000 };
    const child = await replica([task]);
    await until(() => heard('start').length);
    await call(child, 'remove', 'a');
    await call(child, 'add', task);
    await until(() => heard('start').length === 2);
    expect(heard('end')).toEqual([]);
  });

  it('leaves a task to the replicas that know it', async (context) => {
    const { expect, replica, heard, expectEachOnce } = await onOneRedis(context);
    const task = { id: 'new', every: 25, catchUp: 'all' };
    const old = await replica([{ id: 'old', every: '1y' }]);
    const fresh = await replica([{ id: 'old', every: '1y' }, task]);
    await expectEachOnce([task], [old, fresh], 1000);
    expect(heard('start').filter(({ child }) => child === old)).toEqual([]);
  });

  it('runs the example', async (context) => {
    const { expect, redis } = await onOneRedis(context);
    const output = await run(process.execPath, ['demo/fleet.mjs', redis.url], { cwd: ROOT });
    const occurrences = output.match(/^\S+(?= ran on)/gm);
    expect(occurrences.length).toBeGreaterThan(5);
    expect(new Set(occurrences).size).toBe(occurrences.length);
  });
});
