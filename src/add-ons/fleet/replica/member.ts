import type { Extension } from '../../../core/timer/extension.js';
import { type Task, type TaskTimer, TaskTimerError } from '../../../index.js';
import type { Outages } from '../redis/outages.js';
import type { Change, Store } from '../redis/store.js';
import type { OpenQueue } from '../redis/task-queue.js';
import { label } from '../tasks/core-options.js';
import { completeIfFinished, isFarAhead, needsOffer, offer } from '../tasks/offering.js';
import { isOver, type TaskRecord, withState } from '../tasks/record.js';
import { Fetcher } from './fetcher.js';
import { createLocalTask, type LocalTask, type Plan } from './local-task.js';
import { Taker } from './taker.js';

export interface MemberParts {
  timer: TaskTimer;
  extension: Extension;
  store: Store;
  outages: Outages;
  openQueue: OpenQueue;
  /** Whether this replica may start runs now. */
  isActive(): boolean;
  /** Resolves when it is this replica's turn to claim new occurrences. */
  turnToClaim(): Promise<void>;
}

/**
 * One task that this replica knows. It keeps the task in the timer in step with the record, offers the times that
 * come due, and claims new occurrences for its fetcher. Whatever happens, the one thing to do is to call `follow`.
 */
export class Member {
  readonly #id: string;
  readonly #parts: MemberParts;
  readonly #taker: Taker;
  #plan: Plan;
  #local: LocalTask;
  #fetcher: Fetcher | undefined;
  /** Those of queues that are being deleted. */
  readonly #oldFetchers = new Set<Promise<unknown>>();
  /** Whether the task in the timer was completed because the fleet's was. */
  #isCompleted = false;
  /** Whether the timer has reported it as completed, for whatever reason. */
  #hasEndedHere = false;
  #hasLeft = false;
  #isOffering = false;
  #isClaiming = false;
  /** The newest occurrence at the last check. One that is still open at the next may be stuck. */
  #countAtCheck = 0;

  constructor(id: string, plan: Plan, parts: MemberParts) {
    this.#id = id;
    this.#parts = parts;
    this.#plan = plan;
    this.#local = createLocalTask(parts.extension, plan, () => this.follow());
    this.#taker = new Taker({
      change: (change) => this.#changeAndComplete(change),
      readyTask: () => (this.#isReady ? this.#local : undefined),
      failures: () => parts.outages.failures,
      reportError: (error) => parts.extension.reportError(error, this.task),
    });
  }

  /** What stands for it in the timer. */
  get task(): Task {
    return this.#local.task;
  }

  get plan(): Plan {
    return this.#plan;
  }

  get heldCount(): number {
    return this.#fetcher?.heldCount ?? 0;
  }

  /** Whether it has business with Redis that is not finished. */
  get hasWork(): boolean {
    return this.#oldFetchers.size > 0 || !!this.#fetcher?.hasWork;
  }

  /** Follows a new definition. */
  replan(plan: Plan): void {
    this.#plan = plan;
    if (this.#isCompleted || this.#hasEndedHere) this.#renewLocalTask();
    else this.#local.controlled.update(plan.options);
  }

  /** Follows a change of the record, of the time, or of whether this replica may start runs. */
  follow(): void {
    const record = this.#record;
    this.#taker.follow(record);
    if (this.#fetcher && (isOver(record) || this.#fetcher.queueNumber !== record.state.queue))
      this.#dropQueue(this.#fetcher);
    if (this.#hasLeft) return;
    if (record.state.isCompleted) this.#complete();
    else if (this.#isCompleted) this.#renewLocalTask();
    if (!this.#isReady) return;
    this.#offerIfNeeded().catch(this.#parts.outages.report);
    if (record.state.claimed < record.state.count) this.#claim();
  }

  followCompletion(): void {
    this.#hasEndedHere = true;
    this.follow();
  }

  /** To be called at each `CHECK_INTERVAL`. */
  check(): void {
    const { open, count } = this.#record.state;
    const oldCount = open.filter(({ number }) => number <= this.#countAtCheck).length;
    this.#countAtCheck = count;
    this.#fetcher?.renewLocks();
    if (oldCount > this.heldCount && this.#isReady) this.#openFetcher().check();
  }

  /** Offers and takes nothing more. Resolves when its runs have ended. */
  leave(): Promise<void> {
    this.#hasLeft = true;
    return this.#taker.whenRunsEnd();
  }

  /** Resolves when Redis has heard all that this member has to say. */
  async whenIdle(): Promise<void> {
    await this.#fetcher?.whenIdle();
    await Promise.all(this.#oldFetchers);
  }

  get #record(): TaskRecord {
    return this.#parts.store.get(this.#id);
  }

  get #now(): number {
    return Math.floor(this.#parts.extension.clock.wallTime());
  }

  get #isReady(): boolean {
    if (this.#hasLeft || !this.#parts.isActive() || this.#record.definition !== this.#plan.definition) return false;
    // The timer completes a task at its stopDate, and then reports what still waits as cancelled.
    return !this.#hasEndedHere || this.#now >= (this.#plan.definition.stopDate ?? Infinity);
  }

  #changeAndComplete(change: Change): Promise<TaskRecord> {
    return this.#parts.store.change(this.#id, (record) => {
      const changed = change(record);
      if (changed === record || record.definition !== this.#plan.definition) return changed;
      try {
        return completeIfFinished(changed, this.#plan.timetable, this.#now);
      } catch {
        // A schedule that throws must not keep a run from being closed. The next offer reports it.
        return changed;
      }
    });
  }

  async #offerIfNeeded(): Promise<void> {
    const { store, extension } = this.#parts;
    if (this.#isOffering || !needsOffer(this.#record, this.#plan.timetable, this.#now)) return;
    this.#isOffering = true;
    let wrongMark: number | undefined;
    let hasChanged = false;
    const offerDue: Change = (record) => {
      const isReady = this.#isReady && record.definition === this.#plan.definition;
      wrongMark = isReady && isFarAhead(record, this.#now) ? record.state.offered : undefined;
      const changed =
        wrongMark === undefined
          ? isReady && offer(record, this.#plan.timetable, this.#now, extension.maxCatchUp)
          : withState(record, { offered: this.#now, busy: undefined });
      hasChanged = !!changed && changed !== record;
      return changed || record;
    };
    const record = await store.changeIfNeeded(this.#id, offerDue).finally(() => {
      this.#isOffering = false;
    });
    if (wrongMark !== undefined) this.#reportWrongClock(wrongMark);
    // A replica that has restarted since the task's last run has no fetcher that would delete the queue.
    if (hasChanged && isOver(record)) this.#dropQueue(this.#createFetcher(record.state.queue));
    // More may have come due while Redis was being asked.
    if (hasChanged || record !== this.#record) this.follow();
  }

  #reportWrongClock(mark: number): void {
    const problem = `the fleet has been at ${new Date(mark).toJSON()}, so a replica's clock is or was wrong`;
    const error = new TaskTimerError('INVALID_DATE_RANGE', `${label(this.#id)}: ${problem}. It starts over from now.`);
    this.#parts.extension.reportError(error, this.task);
  }

  /** Of the replicas that hear of a new occurrence, only the first goes to the queue. */
  async #claim(): Promise<void> {
    if (this.#isClaiming) return;
    this.#isClaiming = true;
    await this.#parts.turnToClaim();
    let isFirst = false;
    await this.#parts.store.changeIfNeeded(this.#id, (record) => {
      isFirst = this.#isReady && record.state.claimed < record.state.count;
      return isFirst ? withState(record, { claimed: record.state.count }) : record;
    });
    this.#isClaiming = false;
    if (isFirst && this.#isReady) this.#openFetcher().fetch();
    else if (isFirst) this.#callOthers();
    const { claimed, count } = this.#record.state;
    if (claimed < count) this.follow();
  }

  #callOthers(): void {
    this.#parts.store.changeIfNeeded(this.#id, (record) =>
      record.state.open.length && record.state.claimed ? withState(record, { claimed: 0 }) : record,
    );
  }

  #openFetcher(): Fetcher {
    this.#fetcher ??= this.#createFetcher(this.#record.state.queue);
    return this.#fetcher;
  }

  #createFetcher(queueNumber: number): Fetcher {
    return new Fetcher({
      queue: this.#parts.openQueue(this.#id, queueNumber),
      record: () => this.#record,
      isReady: () => this.#isReady,
      take: (job) => this.#taker.take(job.data, job.token),
      callOthers: () => this.#callOthers(),
      report: this.#parts.outages.report,
    });
  }

  #dropQueue(fetcher: Fetcher): void {
    const destroyed: Promise<unknown> = fetcher.destroy().then(() => this.#oldFetchers.delete(destroyed));
    this.#oldFetchers.add(destroyed);
    if (fetcher === this.#fetcher) this.#fetcher = undefined;
  }

  #complete(): void {
    if (this.#isCompleted) return;
    this.#isCompleted = true;
    this.task.complete();
  }

  /** A task that has completed in a timer stays so, and has to make way for a new one. */
  #renewLocalTask(): void {
    const { timer, extension } = this.#parts;
    const old = this.task;
    this.#local = createLocalTask(extension, this.#plan, () => this.follow());
    this.#isCompleted = false;
    this.#hasEndedHere = false;
    if (timer.get(this.#id) === old) timer.remove(old);
    timer.add(this.task);
  }
}
