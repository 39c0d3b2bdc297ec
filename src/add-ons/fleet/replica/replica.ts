// The parts of a replica, and how they are wired together. docs/architecture.md follows an occurrence through them.
import type * as BullMQ from 'bullmq';
import type { TaskTimer } from '../../../index.js';
import { extensionOf } from '../../shared/timer.js';
import { Format, readFormat } from '../migration/format.js';
import { migrate, needsMigration } from '../migration/migration.js';
import type { Connection } from '../redis/connection.js';
import { FleetClock } from '../redis/fleet-clock.js';
import type { Keys } from '../redis/keys.js';
import { followLog } from '../redis/log-reader.js';
import { Outages } from '../redis/outages.js';
import { Records } from '../redis/records.js';
import { Store } from '../redis/store.js';
import { CHECK_INTERVAL, type OpenQueue, queueOpener } from '../redis/task-queue.js';
import { KnownTasks } from './known-tasks.js';

/** The ms between two searches for removed tasks that can be forgotten. */
const EXPIRY_INTERVAL = 3_600_000;

export class Replica {
  readonly store: Store;
  readonly knownTasks: KnownTasks;
  readonly openQueue: OpenQueue;
  readonly outages: Outages;
  readonly clock: FleetClock;
  readonly #connection: Connection;
  readonly #keys: Keys;
  readonly #records: Records;
  readonly #expiry = setInterval(() => this.store.sync().catch(this.outages.report), EXPIRY_INTERVAL).unref();
  readonly #checker = setInterval(() => this.#check(), CHECK_INTERVAL).unref();
  readonly #undoShutdownStep: () => void;
  #isMigrated = false;

  constructor(timer: TaskTimer, bullmq: typeof BullMQ, connection: Connection, keys: Keys) {
    const extension = extensionOf(timer);
    const { reportError } = extension;
    const client = connection.commands;
    this.#connection = connection;
    this.#keys = keys;
    this.#records = new Records(connection, keys);
    this.clock = new FleetClock({ client, key: keys.confirmations, clock: extension.clock, reportError });
    this.openQueue = queueOpener(bullmq, client, keys);
    this.outages = new Outages({
      connection,
      reportError,
      recover: () => this.#catchUp(),
      onOver: () => this.knownTasks.followAll(),
    });
    this.store = new Store({ records: this.#records, now: () => this.clock.now(), onError: this.outages.report });
    const { store, outages, clock, openQueue } = this;
    const isActive = (): boolean => timer.state === 'running' && outages.isUp && this.#isMigrated && !clock.isWrong;
    this.knownTasks = new KnownTasks({ timer, extension, store, outages, clock, openQueue, isActive });
    // A process that exits before Redis has heard of a run's end would have that run repeated.
    this.#undoShutdownStep = extension.onShutdown(() => this.#tellRedis());
  }

  /** Reads what Redis holds. In a fleet of format 1, runs start later, when the migration is over. */
  async start(): Promise<void> {
    await this.#records.waitForWriteBacks();
    await this.#records.makeRoom();
    this.#isMigrated = !(await needsMigration(this.#connection.commands, this.#keys));
    await this.clock.compare({ mayConfirm: true });
    await followLog(this.#connection, this.#keys.log, {
      onWrite: (text) => this.store.hear(text),
      onGap: () => this.#catchUp(),
      onError: this.outages.report,
    });
    await this.store.sync();
    if (!this.#isMigrated) this.#migrate();
  }

  /** Lets the runs finish, and then stops. */
  async close(): Promise<void> {
    await this.knownTasks.leaveAll();
    await this.#tellRedis();
    this.stop();
  }

  stop(): void {
    clearInterval(this.#expiry);
    clearInterval(this.#checker);
    this.#undoShutdownStep();
    this.knownTasks.close();
    this.#connection.close();
  }

  async #migrate(): Promise<void> {
    const { store, outages } = this;
    const isLeaving = (): boolean => this.knownTasks.isClosed;
    await migrate({ client: this.#connection.commands, keys: this.#keys, store, outages, isLeaving });
    this.#isMigrated = true;
    this.knownTasks.followAll();
  }

  async #check(): Promise<void> {
    if (this.outages.isDown) return;
    this.knownTasks.check();
    // One that only edits or watches the fleet could not stand in for those that its word would stop.
    const mayConfirm = this.knownTasks.canTakeRuns;
    if (await this.clock.compare({ mayConfirm }).catch(this.outages.report)) this.knownTasks.followAll();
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
