// One test for each "Assumes" in task-queue.ts. They have to pass on a new major of BullMQ before it is admitted.
import { createRequire } from 'node:module';
import * as bullmq from 'bullmq';
import { expect, it, vi } from 'vitest';
import { keysOf } from '../../../../src/add-ons/fleet/redis/keys.js';
import { majorOf, queueOpener } from '../../../../src/add-ons/fleet/redis/task-queue.js';
import { describeWith } from '../../../support/needs.js';
import { REDIS } from '../../../support/redis.js';
import { useRedis } from '../manual.js';

describeWith(REDIS, 'redis-server', 'the fleet assumes of BullMQ that', () => {
  const { server } = useRedis();
  const [FIRST, SECOND] = [1, 2].map((number) => ({ number, time: number * 1000 }));

  /** A queue with one lane and two jobs. `key` gives the name of one of its keys. */
  async function filledQueue({ task }) {
    const keys = keysOf(task.id);
    const open = queueOpener(bullmq, server.client, keys);
    const queue = open('a', 0);
    await queue.setLanes(1);
    await queue.add([FIRST, SECOND]);
    return { open, queue, key: (name) => `${keys.queuePrefix}:a.0:${name}` };
  }

  it('`metaValues` names the version', () => {
    const { version } = createRequire(import.meta.url)('bullmq/package.json');
    expect(majorOf(bullmq)).toBe(Number.parseInt(version, 10));
  });

  it('queues from `forQueue` share one connection, as do their workers', async (context) => {
    const { open } = await filledQueue(context);
    const fetched = ['b', 'c', 'd'].map(async (id) => {
      const queue = open(id, 0);
      await queue.add([FIRST]);
      return (await queue.fetch()).data;
    });
    expect(await Promise.all(fetched)).toEqual([FIRST, FIRST, FIRST]);
    expect(await server.client.info('clients')).toMatch(/^connected_clients:1\b/m);
  });

  it("`setQueueMeta` stores the queue's options again", async (context) => {
    const { queue, key } = await filledQueue(context);
    await server.client.del(key('meta'));
    await queue.setLanes(1);
    await queue.finish(await queue.fetch(), { fetchNext: false });
    expect(await server.client.xlen(key('events'))).toBeLessThanOrEqual(1);
  });

  it("`moveToCompleted` gives the next job's data and id", async (context) => {
    const { queue } = await filledQueue(context);
    const first = await queue.fetch();
    expect([first.data, await queue.fetch()]).toEqual([FIRST, undefined]);
    const second = await queue.finish(first, { fetchNext: true });
    expect(second).toMatchObject({ id: '2@2000', data: SECOND, token: first.token });
    expect(await queue.finish(second, { fetchNext: true })).toBe(undefined);
    expect(await queue.check()).toEqual({ waiting: 0, active: 0 });
  });

  it.for(['1@1000', '1@1000:lock'])('an error has a negative code if %s is gone', async (name, context) => {
    const { queue, key } = await filledQueue(context);
    const job = await queue.fetch();
    await server.client.del(key(name));
    await expect(job.moveToCompleted(undefined, job.token)).rejects.toSatisfy(({ code }) => code < 0);
    await expect(queue.finish(job, { fetchNext: true })).resolves.toBe(undefined);
    await expect(queue.giveBack(job)).resolves.toBe(undefined);
  });

  it('`moveStalledJobsToWait` puts back the jobs that two calls in a row find without a lock', async (context) => {
    const { queue, key } = await filledQueue(context);
    await queue.fetch();
    await server.client.del(key('1@1000:lock'));
    expect(await queue.check()).toEqual({ waiting: 1, active: 1 });
    // That key turns a call away for a second.
    await server.client.del(key('stalled-check'));
    expect(await queue.check()).toEqual({ waiting: 2, active: 0 });
    expect((await queue.fetch()).data).toEqual(FIRST);
  });

  it('`obliterate` says "non-paused" if another replica has just deleted the queue', async (context) => {
    const { queue, open, key } = await filledQueue(context);
    const obliterate = vi.spyOn(bullmq.Queue.prototype, 'obliterate');
    await Promise.all([queue.destroy(), open('a', 0).destroy()]);
    expect(obliterate.mock.settledResults.map(({ value }) => value?.message)).toEqual([
      undefined,
      expect.stringContaining('non-paused'),
    ]);
    expect(await server.client.keys(key('*'))).toEqual([]);
  });
});
