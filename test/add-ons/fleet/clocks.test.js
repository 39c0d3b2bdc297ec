import { it } from 'vitest';
import { until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS } from '../../support/redis.js';
import { DAY, HOUR } from '../../support/setup.js';
import { onOneRedis } from './processes.js';

const QUICK = { id: 'quick', every: 100, catchUp: 'all' };

describeWith(REDIS, 'redis-server', 'a fleet with a wrong clock', () => {
  it('leaves out the replicas that are hours ahead or behind, which each say so once', async (context) => {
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

  it('leaves out a replica from the moment that its clock jumps until it is mended', async (context) => {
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

  it("runs on if all replicas agree, however far from Redis's clock", async (context) => {
    const { expect, replica, heard, expectEachOnce } = await onOneRedis(context);
    const replicas = await Promise.all([1, 2].map(() => replica([QUICK], { skew: HOUR })));
    await until(() => heard('end').length > 25);
    await expectEachOnce([QUICK], replicas, HOUR);
    expect(heard('error')).toEqual([]);
  });

  it('sets a task back if a replica that is ahead came first', async (context) => {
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

  it("doubles no run if the clocks are hours apart, and Redis's agrees with neither", async (context) => {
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
