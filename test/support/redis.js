// Real Redis servers on free loopback ports: one, a Sentinel set, or a Cluster.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { findProgram, freePort, makeFolder, start, until } from './machine.js';

export const REDIS = findProgram('REDIS_SERVER', 'redis-server');

const HOST = '127.0.0.1';

/** Starts `redis-server` with these lines of configuration. It keeps its data from `stop()` to `start()`. */
async function startServer(lines, flags = []) {
  const folder = makeFolder();
  const port = await freePort();
  const file = join(folder, 'redis.conf');
  writeFileSync(file, [`port ${port}`, `bind ${HOST}`, `dir ${JSON.stringify(folder)}`, ...lines, ''].join('\n'));
  let server;
  const redis = {
    port,
    url: `redis://${HOST}:${port}`,
    async start() {
      server = start(REDIS, [file, ...flags]);
      await server.printed(/Ready to accept|Sentinel ID/);
    },
    /** With `'SIGKILL'` it saves nothing, and so starts again from its last snapshot. */
    async stop(signal) {
      server.kill(signal);
      await server.ended;
    },
    signal: (name) => server.kill(name),
    /** Sends one command, on a connection of its own. */
    async call(...command) {
      const options = { host: HOST, port, protocol: 2, enableReadyCheck: false, retryStrategy: () => null };
      const client = new Redis(options).on('error', () => {});
      return client.call(...command).finally(() => client.disconnect());
    },
    async remove() {
      await redis.stop('SIGKILL');
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await redis.start();
  return redis;
}

/** One Redis. `settings` are lines of redis.conf. */
export const startRedis = (...settings) => startServer(['save 3600 1', 'repl-diskless-sync-delay 0', ...settings]);

const removeAll = (servers) => Promise.all(servers.map((server) => server.remove()));

/** A master with one replica, watched by three Sentinels. `connection` holds the options for ioredis. */
export async function startSentinelSet() {
  const name = 'main';
  const first = await startRedis();
  const servers = [first, await startRedis(`replicaof ${HOST} ${first.port}`)];
  await until(async () => /master_link_status:up/.test(await servers[1].call('INFO', 'replication')));
  const settings = [
    `sentinel monitor ${name} ${HOST} ${first.port} 2`,
    `sentinel down-after-milliseconds ${name} 2000`,
    `sentinel failover-timeout ${name} 4000`,
  ];
  const sentinels = await Promise.all([1, 2, 3].map(() => startServer(settings, ['--sentinel'])));
  const knowsAll = async (sentinel) => /slaves=1,sentinels=3/.test(await sentinel.call('INFO', 'sentinel'));
  await until(async () => (await Promise.all(sentinels.map(knowsAll))).every(Boolean));
  return {
    connection: { name, sentinels: sentinels.map(({ port }) => ({ host: HOST, port })) },
    async master() {
      const [, port] = await sentinels[0].call('SENTINEL', 'get-master-addr-by-name', name);
      return servers.find((server) => server.port === Number(port));
    },
    /** Asks for a planned failover. A Sentinel refuses one until it has heard enough from the replica. */
    failOver: () => until(() => sentinels[0].call('SENTINEL', 'FAILOVER', name).catch(() => false)),
    remove: () => removeAll([...servers, ...sentinels]),
  };
}

/** A Cluster of three masters. */
export async function startCluster() {
  const SLOTS = [
    [0, 5460],
    [5461, 10_922],
    [10_923, 16_383],
  ];
  const nodes = [];
  for (const [first, last] of SLOTS) {
    const busPort = await freePort();
    const node = await startRedis('cluster-enabled yes', `cluster-port ${busPort}`, `cluster-announce-ip ${HOST}`);
    await node.call('CLUSTER', 'ADDSLOTSRANGE', first, last);
    for (const other of nodes) await other.call('CLUSTER', 'MEET', HOST, node.port, busPort);
    nodes.push(node);
  }
  const isReady = async (node) => /cluster_state:ok/.test(await node.call('CLUSTER', 'INFO'));
  await until(async () => (await Promise.all(nodes.map(isReady))).every(Boolean));
  return { nodes, remove: () => removeAll(nodes) };
}
