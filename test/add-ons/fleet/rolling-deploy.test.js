import { it } from 'vitest';
import { until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS } from '../../support/redis.js';
import { describeWithRelease, installRelease } from '../../support/release.js';
import { onOneRedis } from './processes.js';

const REPEATING = [
  { id: 'a:b', every: 100, catchUp: 'all' },
  { id: 'slow', every: 200, catchUp: 'all', data: 300, concurrency: 3 },
];

describeWith(REDIS, 'redis-server', 'a fleet in format 2', () => {
  describeWithRelease('with replicas of release 8d429db', () => {
    it('shares the runs and the edits in a rolling deploy, and in a rollback', async (context) => {
      const { expect, redis, replica, call, heard, closeAll, expectEachOnce } = await onOneRedis(context);
      const release = { folder: (await installRelease('8d429db')).folder };
      const tasks = [...REPEATING, { id: 'once', at: Date.now() }, { id: 'yearly', every: '1y' }];
      const haveAllRun = (replicas) => replicas.every((one) => heard('end').some(({ child }) => child === one));
      const old = await replica(tasks, release);
      await until(() => heard('end', 'once').length);
      const fresh = await replica(tasks);
      await until(() => haveAllRun([old, fresh]));

      // This definition is too long for the log, and only the old replica can run the task.
      await call(old, 'add', { id: 'edited', every: '1y' });
      await call(fresh, 'update', 'edited', { every: 100, catchUp: 'all', data: '1'.padEnd(2000) });
      await until(() => heard('end', 'edited').length);
      await call(old, 'remove', 'edited');
      await call(old, 'runNow', 'yearly');

      await closeAll([old]);
      const rolledBack = await replica(tasks, release);
      await until(() => haveAllRun([rolledBack]));
      await closeAll([fresh]);
      await expectEachOnce(REPEATING, [rolledBack]);
      expect([heard('start', 'once').length, heard('start', 'yearly').length, heard('error')]).toEqual([1, 1, []]);
      expect(await redis.call('GET', 'tickwell:test:format')).toBe('2');
    });
  });
});
