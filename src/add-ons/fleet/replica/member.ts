import type { Extension } from '../../../core/timer/extension.js';
import type { Task, TaskTimer } from '../../../index.js';
import type { Outages } from '../redis/outages.js';
import type { Change, Store } from '../redis/store.js';
import type { OpenQueue } from '../redis/task-queue.js';
import { isOver, type TaskRecord, withState } from '../tasks/record.js';
import type { Timetable } from '../tasks/timetable.js';
import { Fetcher } from './fetcher.js';
import { createLocalTask, type LocalTask, type Plan } from './local-task.js';
import { Offerer } from './offerer.js';
import { Taker } from './taker.js';
import type { Turns } from './turns.js';

export interface MemberParts {
  timer: TaskTimer;
  extension: Extension;
  store: Store;
  outages: Outages;
  turns: Turns;
  openQueue: OpenQueue;
  /** Whether this replica may start runs now. */
  isActive(): boolean;
}

/**
 * One task that this replica knows. It keeps the task in the timer in step with the record, offers the times that
 * come due, and claims new occurrences for its fetcher. Whatever happens, the one thing to do is to call `follow`.
 */
export class Member {
  readonly #id: string;
  readonly #parts: MemberParts;
  readonly #offerer: Offerer;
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
  #isChecking = false;
  #isClaiming = false;
  /** The newest claimed occurrence at the last check. One that is still open at the next may be stuck. */
  #claimedAtCheck = 0;

  constructor(id: string, plan: Plan, parts: MemberParts) {
    this.#id = id;
    this.#parts = parts;
    this.#plan = plan;
    this.#local = createLocalTask(parts.extension, plan, () => this.follow());
    const { store, extension, outages, turns } = parts;
    const reportError = (error: Error): void => extension.reportError(error, this.task);
    const now = (): number => this.#now;
    const timetableFor = (record: TaskRecord) => this.#timetableFor(record);
    this.#offerer = new Offerer({
      ...{ id, turns, now, timetableFor, reportError },
      maxCatchUp: extension.maxCatchUp,
      change: (change) => store.changeIfNeeded(id, change),
      record: () => this.#record,
      // A replica that has restarted since the task's last run has no fetcher that would delete the queue.
      onOffered: (record) => isOver(record) && this.#dropQueue(this.#createFetcher(record.state.queue)),
    });
    this.#taker = new Taker({
      ...{ now, timetableFor, reportError },
      change: (change) => store.change(id, change),
      readyTask: () => (this.#isReady ? this.#local : undefined),
      failures: () => outages.failures,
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
    this.#offerer.offerIfNeeded().catch(this.#parts.outages.report);
    this.#claim();
  }

  followCompletion(): void {
    this.#hasEndedHere = true;
    this.follow();
  }

  /** To be called at each `CHECK_INTERVAL`. */
  async check(): Promise<void> {
    const claimedBefore = this.#claimedAtCheck;
    const mayBeStuck = (): boolean =>
      this.#isReady && this.#record.state.open.filter(({ number }) => number <= claimedBefore).length > this.heldCount;
    this.#claimedAtCheck = this.#record.state.claimed;
    this.#fetcher?.renewLocks();
    if (this.#isChecking || !mayBeStuck()) return;
    this.#isChecking = true;
    await this.#parts.turns.take(async () => mayBeStuck() && this.#openFetcher().check());
    this.#isChecking = false;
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

  #timetableFor(record: TaskRecord): Timetable | undefined {
    return this.#isReady && record.definition === this.#plan.definition ? this.#plan.timetable : undefined;
  }

  /** Of the replicas that hear of a new occurrence, only the first goes to the queue. */
  async #claim(): Promise<void> {
    const { store, turns } = this.#parts;
    const isWanted = ({ state }: TaskRecord): boolean => this.#isReady && state.claimed < state.count;
    if (this.#isClaiming || !isWanted(this.#record)) return;
    this.#isClaiming = true;
    await turns.beforeClaim();
    await turns.take(async () => {
      let isFirst = false;
      const claim: Change = (record) => {
        isFirst = isWanted(record);
        return isFirst ? withState(record, { claimed: record.state.count }) : record;
      };
      if (isWanted(this.#record)) await store.changeIfNeeded(this.#id, claim);
      this.#isClaiming = false;
      this.#claim();
      if (isFirst && this.#isReady) await this.#openFetcher().fetch();
      else if (isFirst) this.#callOthers();
    });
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
