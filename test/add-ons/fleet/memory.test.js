import { it } from 'vitest';
import { until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS } from '../../support/redis.js';
import { onOneRedis } from './processes.js';

const LOG = 'tickwell:{test}:log';
/** The log keeps about 2 MB of text, which takes more than that in Redis. */
const MAX_LOG_BYTES = 4e6;
const QUICK = { id: 'quick', every: 100, catchUp: 'all' };

const bytesOfLog = (redis) => redis.call('MEMORY', 'USAGE', LOG, 'SAMPLES', 0);
const numberIn = async (redis, field) => Number(new RegExp(`${field}(\\d+)`).exec(await redis.call('INFO', 'all'))[1]);

/** Few tasks with long ids fill the log as many would, for less work. */
const BULKY = [1, 2, 3, 4].map((id) => ({ id: `${id}`.repeat(20_000), every: 100, catchUp: 'all' }));

describeWith(REDIS, 'redis-server', "a fleet's memory in Redis", () => {
  it('stays small, and a replica that falls behind the log loses and doubles nothing', async (context) => {
    const { expect, redis, replica, call, heard, closeAll, expectEachOnce } = await onOneRedis(context);
    const slow = await replica([]);
    // Had it begun a run when it is stopped, that might rightly be taken over and run twice.
    const resting = { ...QUICK, enabled: false };
    const busy = await replica([resting]);
    await call(slow, 'add', resting);
    await call(slow, 'add', { id: 'moved', every: '1y' });
    slow.kill('SIGSTOP');
    // The read that it has under way takes this entry, and the next ones are lost to it.
    await call(busy, 'update', 'quick', { enabled: true });
    await call(busy, 'update', 'moved', { every: 200, catchUp: 'all' });
    const [[missed]] = await redis.call('XREVRANGE', LOG, '+', '-', 'COUNT', 1);
    await Promise.all(BULKY.map((task) => call(busy, 'add', task)));
    await until(async () => (await redis.call('XRANGE', LOG, '-', missed, 'COUNT', 1)).length === 0);
    await until(() => heard('end').filter(({ id }) => id.length > 100).length > 100);
    expect(await bytesOfLog(redis)).toBeLessThan(MAX_LOG_BYTES);
    await closeAll([busy]);
    slow.kill('SIGCONT');
    await expectEachOnce([{ id: 'moved', every: 200 }, QUICK], [slow]);
  });

  it('keeps no old data of a task, nor any once it is removed', async (context) => {
    const { expect, redis, replica, call } = await onOneRedis(context);
    const [editor, other] = await Promise.all([replica([]), replica([])]);
    await call(editor, 'add', { id: 'a', handler: 'work', every: '1y' });
    const before = await numberIn(redis, 'used_memory:');
    for (let count = 1; count <= 50; count++) await call(editor, 'update', 'a', { data: `${count}`.padEnd(60_000) });
    expect(await bytesOfLog(redis)).toBeLessThan(50_000);
    expect((await call(other, 'list'))[0].definition.data.trim()).toBe('50');
    await call(editor, 'remove', 'a');
    expect(await redis.call('EXISTS', 'tickwell:{test}:definitions')).toBe(0);
    expect((await numberIn(redis, 'used_memory:')) - before).toBeLessThan(1e6);
  });

  it('is freed when Redis is full, which is named as the cause', async (context) => {
    const { expect, redis, replica, call, heard, expectEachOnce } = await onOneRedis(context);
    const child = await replica([QUICK, { id: 'spare', every: '1y' }]);
    await until(() => heard('end').length);
    await redis.call('CONFIG', 'SET', 'maxmemory', 1);
    await expect(call(child, 'update', 'spare', { timeout: 5 })).rejects.toThrow(/: it is out of memory\.$/);
    await call(child, 'remove', 'spare');
    await redis.call('CONFIG', 'SET', 'maxmemory', 0);
    await expectEachOnce([QUICK], [child]);
    expect(heard('error').map(({ message }) => message)).toEqual([expect.stringContaining('it is out of memory')]);
  });

  it('gives up the log if that has filled Redis, and goes on', async (context) => {
    const { expect, redis, replica, heard, expectEachOnce } = await onOneRedis(context);
    const first = await replica([QUICK]);
    await until(() => heard('end').length);
    const fill = async () => {
      await redis.call('CONFIG', 'SET', 'maxmemory', 0);
      await redis.call('XADD', LOG, '*', 'count', 0, 'writes', '[]', 'filler', 'x'.repeat(12e6));
      await redis.call('CONFIG', 'SET', 'maxmemory', '12mb');
    };
    await fill();
    await until(async () => (await bytesOfLog(redis)) < MAX_LOG_BYTES);
    await expectEachOnce([QUICK], [first]);
    await fill();
    await expectEachOnce([QUICK], [await replica([QUICK])]);
    expect(await bytesOfLog(redis)).toBeLessThan(MAX_LOG_BYTES);
  });
});
