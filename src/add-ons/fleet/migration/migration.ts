// Carries a fleet from format 1 to format 2. Each step can be repeated, and made by several replicas at once,
// so a migration that is cut short is finished by whichever replica comes next.
import { setTimeout as sleep } from 'node:timers/promises';
import { TaskTimerError } from '../../../index.js';
import type { Client } from '../redis/address.js';
import type { Keys } from '../redis/keys.js';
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

interface Parts {
  client: Client;
  keys: Keys;
  store: Store;
  /** How often Redis has failed so far. */
  failures(): number;
  report(error: unknown): void;
}

export class Migration {
  readonly #parts: Parts;
  readonly #old: Format1;
  #quietLooks = 0;
  #failures = 0;
  #isClosed = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#old = new Format1(parts.client, parts.keys.format1Prefix);
  }

  /** Whether the fleet is in an older format. Replicas of format 1 go on working in a Redis that has lost that key. */
  async isNeeded(): Promise<boolean> {
    const { client, keys } = this.#parts;
    const hasLostFormat = !(await client.exists(keys.format)) && (await this.#old.hasWorkers());
    return (await readFormat(client, keys, hasLostFormat ? Format.OLD : Format.CURRENT)) !== Format.CURRENT;
  }

  /** Resolves when the fleet is in format 2 and the store knows all of it, or else when it is closed. */
  async finish(): Promise<void> {
    const { report } = this.#parts;
    const problem =
      'replicas of an older tickwell are still connected, and this one takes no runs until they have gone';
    const warning = setTimeout(
      () => report(new TaskTimerError('LOAD_FAILED', `The fleet: ${problem}.`)),
      LONG_WAIT,
    ).unref();
    while (!this.#isClosed && !(await this.#step().catch(report)))
      await sleep(LOOK_INTERVAL, undefined, { ref: false });
    clearTimeout(warning);
  }

  close(): void {
    this.#isClosed = true;
  }

  /** Returns whether the migration is over. */
  async #step(): Promise<boolean> {
    const { client, keys, store } = this.#parts;
    const format = await readFormat(client, keys, Format.OLD);
    if (format !== Format.CURRENT) {
      if (!(await this.#haveOldReplicasGone())) return false;
      await advanceFormat(client, keys, Format.OLD, Format.MIGRATING);
      // One may have joined between the last look and the change of the format.
      if (!(await this.#haveOldReplicasGone())) return false;
      await this.#carryOver();
      await advanceFormat(client, keys, Format.MIGRATING, Format.CURRENT);
    }
    await store.sync();
    return true;
  }

  async #haveOldReplicasGone(): Promise<boolean> {
    const isQuiet = !(await this.#old.hasWorkers()) && !(await this.#old.hasSignsOfLife());
    this.#quietLooks = isQuiet && this.#failures === this.#parts.failures() ? this.#quietLooks + 1 : 0;
    this.#failures = this.#parts.failures();
    return this.#quietLooks >= QUIET_LOOKS;
  }

  async #carryOver(): Promise<void> {
    const keysByQueue = await this.#old.findQueues();
    const names = [...keysByQueue.keys()];
    await Promise.all(names.map((name) => this.#old.pause(name)));
    const queuesById = new Map<string, Format1Queue[]>();
    for (const { id, queue } of await Promise.all(names.map((name) => this.#old.read(name)))) {
      queuesById.set(id, [...(queuesById.get(id) ?? []), queue]);
    }
    // Nothing is deleted until every task has been copied, and no task is copied twice. So what a slower
    // replica reads while a faster one deletes is never used.
    const copy = ([id, queues]: [string, Format1Queue[]]) =>
      this.#parts.store.change(id, (record) => {
        if (record.state.format1) return record;
        const oldestFirst = queues.toSorted((a, b) => (a.at ?? 0) - (b.at ?? 0));
        return withState(record, { format1: record.state.removedAt === undefined ? oldestFirst : [] });
      });
    await Promise.all([...queuesById].map(copy));
    await Promise.all([...keysByQueue.values()].map((keys) => this.#old.delete(keys)));
  }
}
