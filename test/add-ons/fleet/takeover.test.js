import { setTimeout as sleep } from 'node:timers/promises';
import { it } from 'vitest';
import { until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS } from '../../support/redis.js';
import { onOneRedis } from './processes.js';

/** Two replicas, one of which has started the only run, which takes `ms`. */
async function midRun(context, ms) {
  const fleet = await onOneRedis(context);
  const at = Date.now();
  const replicas = await Promise.all([1, 2].map(() => fleet.replica([{ id: 'once', at, data: ms }])));
  const { child: runner } = await until(() => fleet.heard('start')[0]);
  return { at, replicas, runner, ...fleet };
}

// Each waits for a lock of 10 s to run out, so they wait side by side.
describeWith(REDIS, 'redis-server', 'a run whose lock runs out', () => {
  it.concurrent('is taken over if its replica was killed', async (context) => {
    const { expect, at, replicas, runner, heard, times, closeAll } = await midRun(context, 6000);
    runner.kill('SIGKILL');
    await until(() => heard('completed').length === 1);
    await closeAll(replicas.filter((child) => child !== runner));
    expect([times('start'), times('end')]).toEqual([[at, at], [at]]);
  });

  it.concurrent('is taken over after its maxLateness or its stopDate has passed', async (context) => {
    const { expect, replica, call, heard, times } = await onOneRedis(context);
    const [first, second] = await Promise.all([replica([]), replica([])]);
    const at = Date.now();
    const tasks = [
      { id: 'late', at, maxLateness: 8000, data: 60_000 },
      { id: 'stopped', at, stopDate: at + 8000, data: 60_000 },
    ];
    await Promise.all(tasks.map((task) => call(first, 'add', task)));
    await until(() => heard('start').length === 2);
    await Promise.all(tasks.map((task) => call(second, 'add', task)));
    first.kill('SIGKILL');
    await until(() => heard('start').length + heard('skip').length === 4);
    expect([times('start', 'late'), times('start', 'stopped'), heard('skip')]).toEqual([[at, at], [at, at], []]);
  });

  it.concurrent('has its signal aborted when its replica wakes up and finds it taken over', async (context) => {
    const { expect, runner, heard } = await midRun(context, 60_000);
    runner.kill('SIGSTOP');
    await until(() => heard('start').length === 2);
    runner.kill('SIGCONT');
    await until(() => heard('aborted').length);
    await sleep(2500);
    expect(heard('aborted').map(({ child }) => child === runner)).toEqual([true]);
    expect([heard('start').length, heard('error')]).toEqual([2, []]);
  });

  it.concurrent.for([
    ['ends during the outage', 6000],
    ['outlasts the outage', 24_000],
  ])('is not repeated if Redis was down, and it %s', async ([, ms], context) => {
    const { expect, at, redis, replicas, heard, times, closeAll } = await midRun(context, ms);
    await redis.stop();
    await sleep(11_000);
    await redis.start();
    await until(() => heard('completed').length === 2);
    await closeAll(replicas);
    expect([times('start'), times('end')]).toEqual([[at], [at]]);
  });
});
