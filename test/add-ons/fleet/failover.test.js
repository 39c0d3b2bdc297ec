import { setTimeout as sleep } from 'node:timers/promises';
import { it } from 'vitest';
import { until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS, startCluster, startRedis, startSentinelSet } from '../../support/redis.js';
import { fleetOf, onOneRedis, serversFor } from './processes.js';

/** Every time of these has to run, and one of them is nearly always in the middle of a run. */
const TASKS = [
  { id: 'quick', every: 100, catchUp: 'all' },
  { id: 'slow', every: 250, catchUp: 'all', data: 200, concurrency: 3 },
];

async function running(context, connection) {
  const fleet = fleetOf(context, connection);
  const replicas = await fleet.three(TASKS);
  await until(() => fleet.heard('end', 'slow').length >= 3);
  return { ...fleet, replicas, expectNoneLostOrDoubled: () => fleet.expectEachOnce(TASKS, replicas, 1000) };
}

describeWith(REDIS, 'redis-server', 'no run is lost or doubled', () => {
  it('in a planned Sentinel failover', async (context) => {
    const set = await serversFor(context, startSentinelSet());
    const { expectNoneLostOrDoubled } = await running(context, set.connection);
    const old = await set.master();
    await set.failOver();
    await until(async () => (await set.master()) !== old);
    await expectNoneLostOrDoubled();
    const logCountOf = async (server) => Number(await server.call('GET', 'tickwell:{test}:log-count'));
    const isDemoted = /role:slave/.test(await old.call('INFO', 'replication'));
    if (!isDemoted) context.expect(await logCountOf(await set.master())).toBeGreaterThan(await logCountOf(old));
  });

  it('when the master of a Sentinel set is killed', async (context) => {
    const set = await serversFor(context, startSentinelSet());
    const { heard, expectNoneLostOrDoubled } = await running(context, set.connection);
    await (await set.master()).stop('SIGKILL');
    await expectNoneLostOrDoubled();
    context.expect(heard('error').map(({ code }) => code)).toEqual(Array(3).fill('CONNECTION_FAILED'));
  });

  it('on a Cluster of three, whose node with the fleet restarts', async (context) => {
    const { nodes } = await serversFor(context, startCluster());
    const { expectNoneLostOrDoubled } = await running(context, nodes[0].url);
    const keys = await Promise.all(nodes.map((node) => node.call('KEYS', 'tickwell:{test}:*')));
    const holders = nodes.filter((_, index) => keys[index].length);
    context.expect(holders).toHaveLength(1);
    await holders[0].stop();
    await holders[0].start();
    await expectNoneLostOrDoubled();
  });

  it('when Redis restarts from an old snapshot', async (context) => {
    const redis = await serversFor(context, startRedis());
    const { heard, expectNoneLostOrDoubled } = await running(context, redis.url);
    await redis.call('SAVE');
    const saved = heard('end').length;
    await until(() => heard('end').length > saved + 20);
    await redis.stop('SIGKILL');
    await redis.start();
    await expectNoneLostOrDoubled();
  });

  // The live replica is held up, so that the new one is sure to come first.
  it.for([
    ['restarts empty', (redis) => redis.stop('SIGKILL').then(redis.start)],
    ['is flushed', (redis) => redis.call('FLUSHALL')],
  ])('when Redis %s, and a new replica adds an `at` task that has run', async ([, empty], context) => {
    const { expect, redis, replica, heard, closeAll } = await onOneRedis(context);
    const tasks = [{ id: 'once', at: Date.now() }];
    const live = await replica(tasks);
    await until(() => heard('completed').length);
    live.kill('SIGSTOP');
    await empty(redis);
    const joining = replica(tasks);
    await until(() => redis.call('EXISTS', 'tickwell:{test}:log'));
    await sleep(100);
    live.kill('SIGCONT');
    const joined = await joining;
    await until(() => heard('completed').length === 2);
    await closeAll([live, joined]);
    expect(heard('start')).toHaveLength(1);
  });

  it('when Redis is read-only for 3 s, which each replica reports once', async (context) => {
    const redis = await serversFor(context, startRedis());
    const { heard, expectNoneLostOrDoubled } = await running(context, redis.url);
    const gone = await startRedis();
    await gone.remove();
    await redis.call('REPLICAOF', '127.0.0.1', gone.port);
    await sleep(3000);
    await redis.call('REPLICAOF', 'NO', 'ONE');
    await expectNoneLostOrDoubled();
    const message = context.expect.stringContaining('it is read-only');
    context.expect(heard('error').map(({ message }) => message)).toEqual([message, message, message]);
  });
});
