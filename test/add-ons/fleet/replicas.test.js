import { setTimeout as sleep } from 'node:timers/promises';
import { it } from 'vitest';
import { ROOT, run, until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS, startRedis } from '../../support/redis.js';
import { fleetOf, serversFor } from './processes.js';

async function onOneRedis(context) {
  const redis = await serversFor(context, startRedis());
  return { redis, expect: context.expect, ...fleetOf(context, redis.url) };
}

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
    const replicas = await three([{ id: '123', every: 50, data: 180 }]);
    await until(() => heard('end').length >= 12);
    await closeAll(replicas);
    const [starts, ends] = ['start', 'end'].map((type) => heard(type).sort((a, b) => a.at - b.at));
    expect(starts).toHaveLength(ends.length);
    for (const [index, { at }] of starts.slice(1).entries()) expect(at).toBeGreaterThanOrEqual(ends[index].at);
    const skipped = heard('skip').reduce((sum, { count }) => sum + count, 0);
    expect(starts.length + skipped).toBeGreaterThanOrEqual((starts.at(-1).time - starts[0].time) / 50 + 1);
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
