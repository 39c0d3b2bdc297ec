import { it } from 'vitest';
import { until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS } from '../../support/redis.js';
import { DAY, HOUR } from '../../support/setup.js';
import { onOneRedis } from './processes.js';

const QUICK = { id: 'quick', every: 100, catchUp: 'all' };
const CONFIRMATIONS = 'tickwell:{test}:confirmations';

// They mostly wait for comparisons, which come every 2 s, so they wait side by side.
describeWith(REDIS, 'redis-server', 'a fleet with a wrong clock', () => {
  it.concurrent('leaves out the replicas that are hours ahead or behind, which each say so once', async (context) => {
    const { expect, replica, call, heard, times, closeAll, expectEachOnce } = await onOneRedis(context);
    const soon = Date.now() + 4 * HOUR;
    const tasks = [QUICK, { id: 'daily', every: DAY, startDate: soon }];
    const right = await replica(tasks);
    const wrong = await Promise.all([8, -8].map((hours) => replica(tasks, { skew: hours * HOUR })));
    // What a wrong replica adds starts at the right time.
    const added = { ...QUICK, id: 'added' };
    for (const child of [...wrong, right]) await call(child, 'add', added);
    await until(() => heard('end', 'added').length > 25);
    await closeAll(wrong);
    await expectEachOnce([QUICK, added], [right], 0);
    expect([times('start', 'daily'), heard('start').filter(({ child }) => child !== right)]).toEqual([[], []]);
    const errorsOf = (child) => heard('error').flatMap((error) => (error.child === child ? error.message : []));
    expect([right, ...wrong].map(errorsOf)).toEqual([
      [],
      [expect.stringMatching(/this replica's clock is wrong. It is 2880\d s ahead of Redis's/)],
      [expect.stringMatching(/this replica's clock is wrong. It is 28\d+ s behind Redis's/)],
    ]);
  });

  it.concurrent('leaves out a replica from the moment that its clock jumps until it is mended', async (context) => {
    const { expect, replica, heard, closeAll, expectEachOnce } = await onOneRedis(context);
    const [right, jumping] = await Promise.all([replica([QUICK]), replica([QUICK])]);
    jumping.send({ skew: HOUR });
    await until(() => heard('error').length);
    expect(heard('start').filter(({ time, at }) => time > at)).toEqual([]);
    jumping.send({ skew: 0 });
    await closeAll([right]);
    await expectEachOnce([QUICK], [jumping]);
    expect(heard('error').map(({ child }) => child === jumping)).toEqual([true]);
  });

  it.concurrent("runs on if all replicas agree, however far from Redis's clock", async (context) => {
    const { expect, replica, heard, expectEachOnce } = await onOneRedis(context);
    const replicas = await Promise.all([1, 2].map(() => replica([QUICK], { skew: HOUR })));
    await until(() => heard('end').length > 25);
    await expectEachOnce([QUICK], replicas, HOUR);
    expect(heard('error')).toEqual([]);
  });

  it.concurrent('runs on if the clock of its only replica jumps', async (context) => {
    const { expect, replica, heard } = await onOneRedis(context);
    const only = await replica([{ id: 'quick', every: 100 }]);
    only.send({ skew: HOUR });
    await until(() => heard('start').some(({ time, at }) => time > at));
    expect(heard('error')).toEqual([]);
  });

  it.concurrent("is not stopped by a replica that shares Redis's clock, but takes no runs", async (context) => {
    const { expect, redis, replica, heard, expectEachOnce } = await onOneRedis(context);
    await replica([]);
    await until(async () => !(await redis.call('EXISTS', CONFIRMATIONS)));
    await expectEachOnce([QUICK], [await replica([QUICK], { skew: HOUR })], HOUR + 2500);
    expect(heard('error')).toEqual([]);
  });

  it.concurrent.for([
    ['denied', 'user default on nopass ~* &* +@all -time'],
    ['disabled', 'rename-command TIME ""'],
  ])('runs on if `TIME` is %s', async ([, setting], context) => {
    const { expect, replica, heard, expectEachOnce } = await onOneRedis(context, setting);
    await expectEachOnce([QUICK], [await replica([QUICK])], 2500);
    expect(heard('error')).toEqual([]);
  });

  it.concurrent('sets a task back if a replica that is ahead came first', async (context) => {
    const { expect, replica, heard, times } = await onOneRedis(context);
    const ahead = await replica([QUICK], { skew: HOUR });
    await until(() => heard('end').length);
    const right = await replica([QUICK]);
    await until(() => heard('start').filter(({ time, at }) => time <= at).length > 10);
    expect(new Set(times('start')).size).toBe(times('start').length);
    expect(heard('error').map(({ child, message }) => [child === ahead, child === right, message])).toEqual([
      [true, false, expect.stringContaining("this replica's clock is wrong")],
      [false, true, expect.stringContaining("a replica's clock is or was wrong")],
    ]);
  });

  it.concurrent("doubles no run if the clocks are hours apart, and Redis's agrees with neither", async (context) => {
    const { expect, replica, heard, times } = await onOneRedis(context);
    const daily = { id: 'daily', every: DAY, startDate: Date.now() + DAY + 4 * HOUR };
    const tasks = [daily, { id: 'quick', every: 100 }];
    const behind = await replica(tasks, { skew: DAY });
    await replica(tasks, { skew: DAY + 8 * HOUR });
    await until(() => heard('error').length === 2 && heard('end', 'daily').length);
    const count = heard('end').length;
    await until(() => heard('end').length > count + 10);
    for (const { id } of tasks) expect(times('start', id)).toEqual([...new Set(times('start', id))]);
    expect(heard('error').map(({ child }) => child === behind)).toEqual([true, true]);
  });
});
