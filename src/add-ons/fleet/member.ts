import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, Worker } from 'bullmq';
import { label } from '../../core/input/task-options.js';
import type { Extension } from '../../core/timer/extension.js';
import { type TaskTimer, TaskTimerError } from '../../index.js';
import { type Connection, RECONNECT_DELAY } from './connection.js';
import type { Ledger, Offer } from './ledger.js';
import { Offerer } from './offerer.js';
import type { Plan } from './options.js';
import { Taker } from './taker.js';

export interface Parts {
  timer: TaskTimer;
  extension: Extension;
  connection: Connection;
  ledger: Ledger;
  plan: Plan;
}

/** One fleet task on this replica. It offers and takes occurrences for as long as the timer runs and has the task. */
export class Member {
  readonly task: Plan['task'];
  readonly #parts: Parts;
  readonly #onClosed: () => void;
  readonly #worker: Worker<Offer>;
  readonly #taker: Taker;
  #offerer: Offerer | undefined;
  #isWanted = false;
  #isSyncing = false;
  #retry: NodeJS.Timeout | undefined;
  #closing: Promise<void> | undefined;

  constructor(parts: Parts, onClosed: () => void) {
    const { connection, extension, ledger, plan } = parts;
    const { task } = plan;
    this.task = task;
    this.#parts = parts;
    this.#onClosed = onClosed;
    this.#worker = ledger.createWorker((job) => this.#process(job));
    // The worker's own connection can notice an outage a moment before the shared one does.
    this.#worker.on('error', (error) => setTimeout(connection.report, RECONNECT_DELAY, error).unref());
    this.#worker.on('failed', (job, cause) => {
      const message = `${label(task.id)}: the run for ${new Date(job?.data.time ?? NaN).toJSON()} is given up: ${cause.message}`;
      extension.reportError(new TaskTimerError('PROCESS_FAILED', message, { cause }), task);
    });
    const controlled = extension.control(task, {
      onDue: () => this.#sync(),
      refusal: (call) =>
        new TaskTimerError(
          'INVALID_OPTION',
          `${label(task.id)} belongs to a fleet, and ${call} would affect this replica alone.`,
        ),
    });
    this.#taker = new Taker(parts, controlled, () => this.#isWilling);
  }

  /** Follows a change of the timer's state or of its tasks. */
  follow(): void {
    if (this.task.status === 'removed') this.close();
    else if (this.#closing) return;
    else if (this.task.status === 'completed' && this.#hasTimesLeft) this.#retire();
    else if (!this.#isWilling) this.#worker.pause(true);
    else {
      this.#worker.resume();
      this.#sync();
    }
  }

  /** Retires, and takes the task out of the timer. */
  async close(): Promise<void> {
    await this.#retire();
    this.#onClosed();
    if (this.task.status !== 'removed') this.#parts.timer.remove(this.task);
  }

  /** Offers and takes nothing more, lets the runs finish, and closes the worker. */
  #retire(): Promise<void> {
    this.#closing ??= this.#closeWorker().catch(this.#parts.connection.report);
    return this.#closing;
  }

  get #isWilling(): boolean {
    return !this.#closing && this.#parts.timer.state === 'running';
  }

  get #hasTimesLeft(): boolean {
    return this.#parts.plan.next(this.#parts.extension.clock.wallTime()) !== null;
  }

  /** Only one round is ever in flight, so an outage piles nothing up. */
  async #sync(): Promise<void> {
    const { connection } = this.#parts;
    this.#isWanted = true;
    if (this.#isSyncing || this.#retry) return;
    this.#isSyncing = true;
    while (this.#isWanted && this.#isWilling && !this.#retry) {
      this.#isWanted = false;
      const isDone = await connection.patiently(this.#round()).catch(connection.report);
      if (isDone || this.#closing) continue;
      this.#retry = setTimeout(() => {
        this.#retry = undefined;
        this.#sync();
      }, RECONNECT_DELAY);
    }
    this.#isSyncing = false;
  }

  /** Returns whether there is nothing to do until the task's next time. */
  async #round(): Promise<boolean> {
    this.#offerer ??= new Offerer(this.#parts);
    const isLast = this.task.completed && !this.#hasTimesLeft;
    if (!(await this.#offerer.offerDue())) return false;
    if (!isLast) return true;
    // The last runs may yet need taking over.
    if (await this.#parts.ledger.count('waiting', 'active')) return false;
    this.#retire();
    this.task.complete();
    return true;
  }

  async #process(job: Job<Offer>): Promise<void> {
    const { connection, ledger } = this.#parts;
    if (await this.#taker.take(job).catch(connection.report)) return;
    // Without the rest, an occurrence that cannot run just now would come straight back.
    if (this.#isWilling) await sleep(RECONNECT_DELAY);
    await job.moveToWait(job.token);
    throw new ledger.bullmq.WaitingError();
  }

  async #closeWorker(): Promise<void> {
    const { connection, ledger } = this.#parts;
    clearTimeout(this.#retry);
    await this.#worker.pause(true);
    await Promise.all(this.#taker.runs);
    // An orderly close needs Redis, and would wait for it for ever.
    await connection.within(this.#worker.close(!connection.isUp)).catch(() => {});
    await ledger.close();
  }
}
