// The `format` key. Every release refuses to join a fleet whose format it does not know.
import { conflict, show } from '../../../core/input/readers.js';
import type { Client } from '../redis/address.js';
import type { Keys } from '../redis/keys.js';

export const Format = {
  OLD: '1',
  /** Replicas of format 1 can no longer join, and their data is being carried over. */
  MIGRATING: '2-migrating',
  CURRENT: '2',
} as const;

export type Format = (typeof Format)[keyof typeof Format];

/** Reads the fleet's format, and refuses an unknown one. If Redis has none, or has lost it, `ifMissing` is stored. */
export async function readFormat(client: Client, keys: Keys, ifMissing: Format): Promise<Format> {
  await client.set(keys.format, ifMissing, 'NX');
  const stored = await client.get(keys.format);
  if (Object.values(Format).includes(stored as Format)) return stored as Format;
  conflict('joinFleet', `the fleet is stored in format ${show(stored)}, but this tickwell knows 1 and 2. Upgrade it`);
}

/** Moves the format one step on, unless another replica has. */
export async function advanceFormat(client: Client, keys: Keys, from: Format, to: Format): Promise<void> {
  const script = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('SET', KEYS[1], ARGV[2]) end`;
  await client.eval(script, 1, keys.format, from, to);
}
