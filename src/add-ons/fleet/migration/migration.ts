// Carries a fleet from format 1 to format 2. Each step can be repeated, and made by several replicas at once,
// so a migration that is cut short is finished by whichever replica comes next.
import { setTimeout as sleep } from 'node:timers/promises';
import { TaskTimerError } from '../../../index.js';
import type { Client } from '../redis/address.js';
import type { Keys } from '../redis/keys.js';
import type { Outages } from '../redis/outages.js';
import type { Store } from '../redis/store.js';
import { type Format1Queue, withState } from '../tasks/record.js';
import { advanceFormat, Format, readFormat } from './format.js';
import { Format1 } from './format-1.js';

/** The ms between two looks for replicas of format 1. */
const LOOK_INTERVAL = 500;
/** They have gone when so many looks in a row find none. After an outage, they need a moment to reconnect. */
const QUIET_LOOKS = 4;
/** The ms after which a deploy is taken to be stuck. */
const LONG_WAIT = 10 * 60_000;
const STUCK =
  'The fleet: replicas of an older tickwell are still connected, and this one takes no runs until they have gone.';

interface Parts {
  client: Client;
  keys: Keys;
  store: Store;
  outages: Pick<Outages, 'failures' | 'report'>;
  isLeaving(): boolean;
}

/** Whether the fleet is in an older format. Replicas of format 1 go on working in a Redis that has lost that key. */
export async function needsMigration(client: Client, keys: Keys): Promise<boolean> {
  const hasLostFormat = !(await client.exists(keys.format)) && (await new Format1(client, keys).hasWorkers());
  return (await readFormat(client, keys, hasLostFormat ? Format.OLD : Format.CURRENT)) !== Format.CURRENT;
}

/** Resolves when the fleet is in format 2 and the store knows all of it, or else when the replica leaves. */
export async function migrate({ client, keys, store, outages, isLeaving }: Parts): Promise<void> {
  const old = new Format1(client, keys);
  let quietLooks = 0;
  let failures = 0;

  async function haveOldReplicasGone(): Promise<boolean> {
    const isQuiet = !(await old.hasWorkers()) && !(await old.hasSignsOfLife());
    quietLooks = isQuiet && failures === outages.failures ? quietLooks + 1 : 0;
    failures = outages.failures;
    return quietLooks >= QUIET_LOOKS;
  }

  /** Returns whether the migration is over. */
  async function step(): Promise<boolean> {
    if ((await readFormat(client, keys, Format.OLD)) !== Format.CURRENT) {
      if (!(await haveOldReplicasGone())) return false;
      await advanceFormat(client, keys, Format.OLD, Format.MIGRATING);
      // One may have joined between the last look and the change of the format.
      if (!(await haveOldReplicasGone())) return false;
      await carryOver(old, store);
      await advanceFormat(client, keys, Format.MIGRATING, Format.CURRENT);
    }
    await store.sync();
    return true;
  }

  const warning = setTimeout(() => outages.report(new TaskTimerError('LOAD_FAILED', STUCK)), LONG_WAIT).unref();
  while (!isLeaving() && !(await step().catch(outages.report))) await sleep(LOOK_INTERVAL, undefined, { ref: false });
  clearTimeout(warning);
}

async function carryOver(old: Format1, store: Store): Promise<void> {
  const keysByQueue = await old.findQueues();
  const names = [...keysByQueue.keys()];
  await Promise.all(names.map((name) => old.pause(name)));
  const queuesById = new Map<string, Format1Queue[]>();
  for (const { id, queue } of await Promise.all(names.map((name) => old.read(name)))) {
    queuesById.set(id, [...(queuesById.get(id) ?? []), queue]);
  }
  // Nothing is deleted until every task has been copied, and no task is copied twice. So what a slower
  // replica reads while a faster one deletes is never used.
  const copy = ([id, queues]: [string, Format1Queue[]]) =>
    store.change(id, (record) => {
      if (record.state.format1) return record;
      const oldestFirst = queues.toSorted((a, b) => (a.at ?? 0) - (b.at ?? 0));
      return withState(record, { format1: record.state.removedAt === undefined ? oldestFirst : [] });
    });
  await Promise.all([...queuesById].map(copy));
  await Promise.all([...keysByQueue.values()].map((keys) => old.delete(keys)));
}
