// The parts of a replica, and how they are wired together. The life of a run:
//
// 1. A time comes. The task's `KnownTask` offers it: it becomes an open occurrence in the task's record.
// 2. All replicas read that in the log. Of those that know the task, the first claims it.
// 3. That one's `Fetcher` puts it in the task's BullMQ queue, and fetches a job if a lane is free.
// 4. The `Taker` notes the runner in the record, has the timer run it, and closes the occurrence.
//
// Every 2 s, the replicas that know a task check on occurrences that are still open, in case a step was cut short.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type * as BullMQ from 'bullmq';
import type { TaskTimer } from '../../../index.js';
import { extensionOf } from '../../shared/timer.js';
import { Format, readFormat } from '../migration/format.js';
import { Migration } from '../migration/migration.js';
import type { Connection } from '../redis/connection.js';
import type { Keys } from '../redis/keys.js';
import { LogReader } from '../redis/log-reader.js';
import { GRACE, Outages } from '../redis/outages.js';
import { Records } from '../redis/records.js';
import { hasJustStarted } from '../redis/server-checks.js';
import { Store } from '../redis/store.js';
import { type OpenQueue, queueOpener } from '../redis/task-queue.js';
import { KnownTasks } from './known-tasks.js';

/** The ms between two searches for removed tasks that can be forgotten. */
const EXPIRY_INTERVAL = 3_600_000;

export class Replica {
  readonly store: Store;
  readonly knownTasks: KnownTasks;
  readonly openQueue: OpenQueue;
  readonly outages: Outages;
  readonly #connection: Connection;
  readonly #keys: Keys;
  readonly #records: Records;
  readonly #log: LogReader;
  readonly #migration: Migration;
  readonly #expiry = setInterval(() => this.store.deleteExpired(), EXPIRY_INTERVAL).unref();
  readonly #undoShutdownStep: () => void;
  #isMigrated = false;

  constructor(timer: TaskTimer, bullmq: typeof BullMQ, connection: Connection, keys: Keys) {
    const extension = extensionOf(timer);
    this.#records = new Records(connection, keys);
    const outages = new Outages({
      connection,
      reportError: extension.reportError,
      recover: () => this.#catchUp(),
      onOver: () => this.knownTasks.followAll(),
    });
    const store = new Store({
      records: this.#records,
      replicaId: randomUUID().slice(0, 8),
      now: () => extension.clock.wallTime(),
      onChange: (id) => this.knownTasks.follow(id),
      onError: outages.report,
    });
    const openQueue = queueOpener(bullmq, connection.commands, keys);
    const isActive = (): boolean => timer.state === 'running' && outages.isUp && this.#isMigrated;
    this.store = store;
    this.outages = outages;
    this.openQueue = openQueue;
    this.knownTasks = new KnownTasks({ timer, extension, store, outages, openQueue, isActive });
    // A process that exits before Redis has heard of a run's end would have that run repeated.
    this.#undoShutdownStep = extension.onShutdown(() => this.#tellRedis());
    this.#connection = connection;
    this.#keys = keys;
    this.#log = new LogReader(connection, keys, {
      onWrite: (text) => store.hear(text),
      onGap: () => this.#catchUp(),
      onError: outages.report,
    });
    this.#migration = new Migration({
      client: connection.commands,
      keys,
      store,
      failures: () => outages.failures,
      report: outages.report,
    });
  }

  /** Reads what Redis holds. In a fleet of format 1, runs start later, when the migration is over. */
  async start(): Promise<void> {
    await this.#waitForWriteBacks();
    await this.#records.makeRoom();
    const needsMigration = await this.#migration.isNeeded();
    await this.#log.start();
    await this.store.sync();
    this.store.deleteExpired();
    this.#isMigrated = !needsMigration;
    if (this.#isMigrated) return;
    this.#migration.finish().then(() => {
      this.#isMigrated = true;
      this.knownTasks.followAll();
    });
  }

  /** Lets the runs finish, and then stops. */
  async close(): Promise<void> {
    this.#migration.close();
    await this.knownTasks.leaveAll();
    await this.#tellRedis();
    this.stop();
  }

  stop(): void {
    clearInterval(this.#expiry);
    this.#undoShutdownStep();
    this.knownTasks.close();
    this.outages.close();
    this.store.close();
    this.#log.close();
    this.#connection.close();
  }

  /** A Redis that is empty, or has just started, may have lost what other replicas know, such as that a task has run. */
  async #waitForWriteBacks(): Promise<void> {
    const { commands } = this.#connection;
    const isEmpty = !(await commands.exists(this.#keys.logCount));
    if (isEmpty) await this.#log.signalGap();
    if (isEmpty || (await hasJustStarted(commands))) await sleep(GRACE);
  }

  /** Waits until Redis has heard of the runs that have ended, but not for ever, since it may be gone for good. */
  async #tellRedis(): Promise<void> {
    const told = this.knownTasks.whenIdle().then(() => (this.outages.isDown ? undefined : this.store.whenIdle()));
    await this.#connection.within(told).catch(() => {});
  }

  async #catchUp(): Promise<void> {
    const { commands } = this.#connection;
    const format = this.#isMigrated ? Format.CURRENT : Format.OLD;
    await this.#records.makeRoom();
    await this.#connection.patiently(commands, readFormat(commands, this.#keys, format));
    await this.store.sync();
  }
}
