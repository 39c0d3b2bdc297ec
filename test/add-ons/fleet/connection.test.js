import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cluster, Redis } from 'ioredis';
import { expect, it, onTestFinished } from 'vitest';
import { joinFleet } from '../../../src/add-ons/fleet/index.js';
import { freePort, until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { REDIS, startCluster, startRedis } from '../../support/redis.js';
import { noop, setup } from '../../support/setup.js';
import { eventually, useRedis } from './manual.js';
import { serversFor } from './processes.js';

describeWith(REDIS, 'redis-server', "a fleet's connection", () => {
  const { server, join } = useRedis();
  const EVERY_MINUTE = { every: '1m' };

  it('is two sockets and a few commands a second, however many tasks there are', async (context) => {
    const redis = await serversFor(context, startRedis());
    const { fleet, pass, runs } = await join(context, undefined, { connection: redis.url });
    fleet.handle('work', noop);
    await Promise.all(Array.from({ length: 300 }, (_, id) => fleet.add({ id: `${id}`, every: '1m', handler: 'work' })));
    await pass(1);
    await eventually(() => runs.length).toBe(300);
    await eventually(async () => (await fleet.list()).every(({ runs }) => runs === 1)).toBe(true);
    await sleep(200);
    const read = async (field) => Number(new RegExp(`${field}:(\\d+)`).exec(await redis.call('INFO'))[1]);
    const before = await read('total_commands_processed');
    await sleep(2500);
    expect((await read('total_commands_processed')) - before).toBeLessThan(15);
    // The third is the one that asks.
    expect(await read('connected_clients')).toBe(3);
  });

  it('recovers if Redis goes away just after add()', async (context) => {
    const { runs, pass } = await join(context, EVERY_MINUTE);
    await server.redis.stop();
    await pass(1);
    await sleep(1000);
    await server.redis.start();
    await eventually(() => runs).toEqual([[1, 0]]);
  });

  it('says that Redis is at maxclients, and recovers', async (context) => {
    const redis = await serversFor(context, startRedis());
    const { runs, pass, errors } = await join(context, EVERY_MINUTE, { connection: redis.url });
    const admin = new Redis(redis.url);
    onTestFinished(() => admin.disconnect());
    await admin.config('SET', 'maxclients', 1);
    await admin.client('KILL', 'TYPE', 'normal');
    await pass(1);
    await eventually(() => errors).toHaveLength(1);
    await admin.config('SET', 'maxclients', 100);
    await eventually(() => runs).toEqual([[1, 0]]);
    expect(errors).toHaveLength(1);
  });

  it('works with a client that has a commandTimeout', async (context) => {
    const connection = new Redis(server.redis.url, { commandTimeout: 200, lazyConnect: true });
    const { runs, pass, errors } = await join(context, EVERY_MINUTE, { connection });
    await sleep(1000);
    await pass(1);
    await eventually(() => runs).toEqual([[1, 0]]);
    expect(errors).toEqual([]);
  });

  it('works with a Cluster client', async (context) => {
    const { nodes } = await serversFor(context, startCluster());
    const connection = new Cluster([{ host: '127.0.0.1', port: nodes[0].port }], { lazyConnect: true });
    const [first, second] = [
      await join(context, EVERY_MINUTE, { connection }),
      await join(context, undefined, { connection }),
    ];
    await second.fleet.runNow('a');
    await eventually(() => first.runs).toEqual([[0, 0]]);
    await second.fleet.remove('a');
    await eventually(() => first.timer.taskCount).toBe(0);
    await Promise.all([first.fleet.close(), second.fleet.close()]);
  });

  it("names the format key if a Cluster's node with only that key is down", async (context) => {
    const { nodes } = await serversFor(context, startCluster());
    const { timer } = setup();
    const options = { name: 'shop', connection: nodes[0].url };
    await (await joinFleet(timer, options)).close();
    const keys = await Promise.all(nodes.map((node) => node.call('KEYS', 'tickwell:*')));
    const index = keys.findIndex((names) => names.includes('tickwell:shop:format'));
    expect(keys[index]).toHaveLength(1);
    await nodes[index].stop();
    await expect(joinFleet(timer, { ...options, connection: nodes.at(index - 1).url })).rejects.toThrow(
      "Redis Cluster: the node with the fleet's format key, or the one with its tasks, cannot be reached.",
    );
  });

  it('warns once, at the join, of a policy that evicts keys', async (context) => {
    const redis = await serversFor(context, startRedis('maxmemory-policy allkeys-lru'));
    const { runs, pass, errors } = await join(context, EVERY_MINUTE, { connection: redis.url });
    expect(errors).toEqual([expect.stringMatching(/maxmemory-policy is allkeys-lru.*Set it to noeviction/)]);
    await pass(1);
    await eventually(() => runs).toEqual([[1, 0]]);
    expect(errors).toHaveLength(1);
  });

  it.for([
    ['redis://HOST/99', 'it has no database with that number'],
    ['redis://plain:secret@HOST', 'this user may not run scripts, which a fleet needs. Add +@scripting to its ACL'],
    ['redis://fenced:secret@HOST', "this user may not use the fleet's keys. Add ~tickwell:* to its ACL"],
    ['redis://plain:wrong@HOST', 'it refuses the user name or the password'],
  ])('refuses to join at %s, and names the cause', async ([url, cause], context) => {
    await server.client.acl('SETUSER', 'plain', 'on', '>secret', '~*', '+@all', '-@scripting');
    await server.client.acl('SETUSER', 'fenced', 'on', '>secret', '~other:*', '+@all');
    const host = `127.0.0.1:${server.redis.port}`;
    await expect(join(context, undefined, { connection: url.replace('HOST', host) })).rejects.toMatchObject({
      code: 'CONNECTION_FAILED',
      message: `Redis at ${host}: ${cause}.`,
    });
  });

  it('says once that the password has changed, and goes on when it is changed back', async (context) => {
    await server.client.acl('SETUSER', 'app', 'on', '>old', '~tickwell:*', '+@all');
    const connection = server.redis.url.replace('//', '//app:old@');
    const { runs, pass, errors } = await join(context, EVERY_MINUTE, { connection });
    await server.client.acl('SETUSER', 'app', 'resetpass', '>new');
    await server.client.client('KILL', 'USER', 'app');
    await pass(1);
    await until(() => errors.length);
    await sleep(1200);
    await server.client.acl('SETUSER', 'app', '>old');
    await eventually(() => runs).toEqual([[1, 0]]);
    expect(errors).toEqual([expect.stringContaining('it refuses the user name or the password')]);
  });

  it('gives up a call after 5 s without Redis, and does not make its change later', async (context) => {
    const { fleet, errors } = await join(context, EVERY_MINUTE);
    await server.redis.stop();
    await until(() => errors.length);
    await expect(fleet.remove('a')).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
    await server.redis.start();
    expect(await fleet.list()).toMatchObject([{ id: 'a' }]);
  });

  it('says that an address is wrong, without the password', async () => {
    const { timer } = setup();
    const closed = await freePort();
    const error = await joinFleet(timer, { name: 'x', connection: `redis://:secret@127.0.0.1:${closed}` }).catch(
      (thrown) => thrown,
    );
    expect(error).toMatchObject({
      code: 'CONNECTION_FAILED',
      message: `Redis at 127.0.0.1:${closed}: connect ECONNREFUSED 127.0.0.1:${closed}.`,
    });

    const mute = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
    onTestFinished(() => mute.close());
    await once(mute, 'listening');
    await expect(
      joinFleet(timer, { name: 'x', connection: { host: '127.0.0.1', port: mute.address().port } }),
    ).rejects.toThrow(/does not answer/);
  });
});
