// What can be known at the join about whether a server will do, and words for what it says when it will not.
import type { Redis } from 'ioredis';
import { messageOf } from '../../shared/errors.js';
import type { Client } from './address.js';

export const NODE_DOWN = "the node with the fleet's format key, or the one with its tasks, cannot be reached";

const EXPLANATIONS: [RegExp, string][] = [
  [/WRONGPASS|invalid password/, 'it refuses the user name or the password'],
  [/NOAUTH/, 'it needs a password'],
  [/DB index is out of range/, 'it has no database with that number'],
  [/NOPERM.*'(eval|script)/, 'this user may not run scripts, which a fleet needs. Add +@scripting to its ACL'],
  [/NOPERM.*key/, "this user may not use the fleet's keys. Add ~tickwell:* to its ACL"],
  [/READONLY/, 'it is read-only'],
  [/OOM command/, 'it is out of memory'],
  [/UNBLOCKED/, 'it is failing over'],
  [/Cluster redirections/, NODE_DOWN],
  [/ECONNRESET|EPIPE/, 'the connection closed'],
];

/** Errors that say that the server takes no work just now, rather than that one command was wrong. */
const OUTAGE =
  /READONLY|OOM command|LOADING|BUSY|MISCONF|NOREPLICAS|MASTERDOWN|CLUSTERDOWN|TRYAGAIN|NOAUTH|WRONGPASS|NOPERM|UNBLOCKED|max number of clients|Connection is closed|Cluster redirections|slots cache|ECONN/;

export const isOutage = (error: unknown): boolean => OUTAGE.test(messageOf(error));
export const isFull = (error: unknown): boolean => messageOf(error).includes('OOM command');

/** An error of Redis in plain words, where we have any. Node gives no message if all of a host's addresses refuse. */
export function explain(error: unknown): string {
  const message = messageOf(error) || 'it refuses connections';
  return EXPLANATIONS.find(([pattern]) => pattern.test(message))?.[1] ?? message.replace(/\.$/, '');
}

/** One field of `INFO`, which an ACL may withhold. */
async function info(client: Client, section: string, field: string): Promise<string | undefined> {
  const text = await client.info(section).catch(() => '');
  return new RegExp(`^${field}:(.*?)\\r?$`, 'm').exec(text)?.[1];
}

/** Whether a client for a single server has reached a node of a Cluster. */
export async function isClusterNode(client: Client): Promise<boolean> {
  return !client.isCluster && (await info(client, 'cluster', 'cluster_enabled')) === '1';
}

/** Whether replicas may still be reconnecting. Redis counts whole seconds, so a 1 may be a moment after the start. */
export async function hasJustStarted(client: Client): Promise<boolean> {
  return Number(await info(client, 'server', 'uptime_in_seconds')) < 2;
}

/** Throws if a fleet cannot work on this server, and returns a warning if it can but is not safe there. */
export async function checkServer(client: Client): Promise<string | undefined> {
  const { db } = (client as Redis).options;
  // ioredis goes on in database 0 if its own SELECT fails.
  if (db) await client.select(db);
  await client.eval('return 1', 0);
  const version = await info(client, 'server', 'redis_version');
  if (version && version.localeCompare('6.2', 'en', { numeric: true }) < 0) {
    throw new Error(`it has version ${version}, but a fleet needs 6.2 or later`);
  }
  const policy = await info(client, 'memory', 'maxmemory_policy');
  if (!policy || policy === 'noeviction') return undefined;
  return `its maxmemory-policy is ${policy}, so it may drop the fleet's keys, and runs may repeat. Set it to noeviction`;
}
