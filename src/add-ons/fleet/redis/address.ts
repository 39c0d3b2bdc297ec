// Turns the `connection` option into clients with the settings that a fleet needs.
import type { Cluster, ClusterNode, ClusterOptions, Redis, RedisOptions } from 'ioredis';
import { conflict, isObject, printable, type Reader, unquote } from '../../../core/input/readers.js';

/** The ms between two attempts at anything that Redis has failed. */
export const RETRY_DELAY = 250;

export type Client = Redis | Cluster;
export type Clients = { Redis: typeof Redis; Cluster: typeof Cluster };

export type Address = { url?: string; options: RedisOptions } | { nodes: ClusterNode[]; options: ClusterOptions };

/** These would fail a command that merely waits, as some do by design and all do during an outage. */
const NO_TIMEOUTS = { commandTimeout: undefined, socketTimeout: undefined, blockingTimeout: undefined };

/** Its errors do not quote the value, which may hold a password. */
export const readAddress: Reader<Address> = (value, name) => {
  const given = typeof value === 'string' || value instanceof URL ? { url: unquote(String(value)) } : value;
  if (!isObject(given)) conflict(name, 'give a redis:// URL, the options of ioredis, or an ioredis client or Cluster');
  const isClient = typeof given.duplicate === 'function';
  if (isClient && typeof given.defineCommand !== 'function') conflict(name, 'that is no ioredis client. Give its URL');
  const { url, ...options } = (isClient ? given.options : given) as RedisOptions & ClusterOptions & { url?: string };
  if (options.keyPrefix || options.redisOptions?.keyPrefix) {
    conflict(name, "BullMQ takes no keyPrefix. Use the fleet's name to keep data apart");
  }
  if (url === '') conflict(name, 'the URL is empty');
  return given.isCluster ? { nodes: given.startupNodes as ClusterNode[], options } : { url, options };
};

/** The address of the Cluster that a client's server is a node of. */
export function clusterOf({ options }: Redis): Address {
  const { host, port, username, password, tls, family } = options;
  return { nodes: [{ host, port }], options: { redisOptions: { username, password, tls, family } } };
}

/** Makes a client that has not connected yet. Its commands wait for as long as Redis is down. */
export function createClient({ Redis, Cluster }: Clients, address: Address): Client {
  const shared = { lazyConnect: true, enableOfflineQueue: true, enableAutoPipelining: false };
  if ('nodes' in address) {
    return new Cluster(address.nodes, {
      ...address.options,
      ...shared,
      scaleReads: 'master',
      clusterRetryStrategy: () => RETRY_DELAY,
      redisOptions: { ...address.options.redisOptions, ...NO_TIMEOUTS },
    });
  }
  const options: RedisOptions = {
    ...address.options,
    ...shared,
    ...NO_TIMEOUTS,
    autoResendUnfulfilledCommands: true,
    maxRetriesPerRequest: null,
    retryStrategy: () => RETRY_DELAY,
    sentinelRetryStrategy: () => RETRY_DELAY,
    // After a planned failover, the old master goes on taking writes for seconds, and then loses them.
    failoverDetector: true,
    // Behind a host name, a failover shows only in that the server has become a replica.
    reconnectOnError: ({ message }) => message.includes('READONLY'),
  };
  try {
    return (address.url ? new Redis(address.url, options as never) : new Redis(options as never)) as Redis;
  } catch {
    return conflict('joinFleet: connection', 'that is no redis:// URL');
  }
}

/** How messages name the server. */
export function nameOf(client: Client): string {
  if (client.isCluster) return 'Redis Cluster';
  const { sentinels, name, path, host, port } = (client as Redis).options;
  return sentinels ? `Redis "${printable(String(name))}" behind Sentinel` : `Redis at ${path ?? `${host}:${port}`}`;
}
