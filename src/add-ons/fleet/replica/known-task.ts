import { label } from '../../../core/input/task-id.js';
import type { Extension } from '../../../core/timer/extension.js';
import { type Task, type TaskTimer, TaskTimerError } from '../../../index.js';
import type { FleetClock } from '../redis/fleet-clock.js';
import type { Outages } from '../redis/outages.js';
import type { Store } from '../redis/store.js';
import type { OpenQueue } from '../redis/task-queue.js';
import { isFarAhead, moveToLatest, needsOffer, offer, setBack } from '../tasks/offering.js';
import { isOver, type TaskRecord, withState } from '../tasks/record.js';
import { Fetcher } from './fetcher.js';
import { createLocalTask, type LocalTask, type Plan } from './local-task.js';
import { Taker } from './taker.js';
import type { Turns, TurnTaker } from './turns.js';

export interface KnownTaskParts {
  timer: TaskTimer;
  extension: Extension;
  store: Store;
  outages: Outages;
  clock: FleetClock;
  turns: Turns;
  openQueue: OpenQueue;
  /** Whether this replica may start runs now. */
  isActive(): boolean;
}

/**
 * One task that this replica knows. It keeps the task in the timer in step with the record, offers the times that
 * come due, and claims new occurrences for its fetcher. Whatever happens, the one thing to do is to call `follow`.
 */
export class KnownTask implements TurnTaker {
  readonly taker: Taker;
  readonly fetcher: Fetcher;
  /** It changes only through `replan`. */
  plan: Plan;
  readonly #id: string;
  readonly #parts: KnownTaskParts;
  #local: LocalTask;
  /** Whether the task in the timer was completed because the fleet's was. */
  #isCompleted = false;
  /** Whether the timer has reported it as completed, for whatever reason. */
  #hasEndedHere = false;
  #hasLeft = false;
  /** A replica sets a task back only once. Else it and a wrong clock could move the task to and fro without end. */
  #hasSetBack = false;
  #turn: 'none' | 'wanted' | 'under way' = 'none';
  /** The oldest open occurrence at the last check, if it had been claimed. */
  #oldestAtCheck: number | undefined;
  /** Whether that one was open at the check before too, and no turn has looked into it yet. */
  #hasStoodStill = false;

  constructor(id: string, plan: Plan, parts: KnownTaskParts) {
    this.#id = id;
    this.#parts = parts;
    this.plan = plan;
    this.#local = createLocalTask(parts.extension, plan, () => this.follow());
    this.taker = new Taker({
      change: (change) => parts.store.change(id, change),
      readyTask: () => (this.#isReady ? this.#local : undefined),
      latest: (record, { number }) =>
        this.#canChange(record) ? moveToLatest(record, number, this.plan.timetable, this.#now) : undefined,
      giveUpRuns: () => parts.extension.abort(this.task),
      failures: () => parts.outages.failures,
      reportError: (error) => parts.extension.reportError(error, this.task),
    });
    this.fetcher = new Fetcher({
      openQueue: (number) => parts.openQueue(id, number),
      record: () => this.#record,
      isReady: () => this.#isReady,
      take: (job) => parts.turns.whileHolding(this.taker.take(job.data, job.token)),
      callOthers: () => this.#callOthers(),
      report: parts.outages.report,
    });
  }

  /** What stands for it in the timer. */
  get task(): Task {
    return this.#local.task;
  }

  /** Follows a new definition. */
  replan(plan: Plan): void {
    this.plan = plan;
    if (this.#isCompleted || this.#hasEndedHere) this.#renewLocalTask();
    else this.#local.controlled.update(plan.options);
  }

  /** Follows a change of the record, of the time, or of whether this replica may start runs. */
  follow(): void {
    const record = this.#record;
    this.taker.follow(record);
    this.fetcher.follow();
    if (this.#hasLeft) return;
    if (record.state.isCompleted) this.#complete();
    else if (this.#isCompleted) this.#renewLocalTask();
    if (this.#isClaimable(record) || this.#needsOffer || this.#isFarAhead) this.#requestTurn();
  }

  /** Does what Redis is needed for. It has one turn at a time, so an outage piles nothing up. */
  async takeTurn(): Promise<void> {
    this.#turn = 'under way';
    try {
      if (this.#isFarAhead) await this.#setBack();
      if (this.#needsOffer) await this.#offer();
      if (this.#isClaimable(this.#record)) await this.#claim();
      if (this.#mayBeStuck) await this.fetcher.check();
    } catch (error) {
      this.#parts.outages.report(error);
    }
    const isWantedAgain = this.#turn !== 'under way';
    this.#turn = 'none';
    this.#hasStoodStill = false;
    if (isWantedAgain) this.follow();
  }

  /** The timer has reported the task as completed. */
  followCompletion(): void {
    this.#hasEndedHere = true;
    this.follow();
  }

  /** To be called at each `CHECK_INTERVAL`. */
  check(): void {
    const { open, claimed } = this.#record.state;
    const oldest = open[0] && open[0].number <= claimed ? open[0].number : undefined;
    this.#hasStoodStill = oldest !== undefined && oldest === this.#oldestAtCheck;
    this.#oldestAtCheck = oldest;
    this.fetcher.renewLocks();
    if (this.#mayBeStuck) this.#requestTurn();
  }

  /** Offers and takes nothing more. Resolves when its runs have ended. */
  leave(): Promise<void> {
    this.#hasLeft = true;
    return this.taker.whenRunsEnd();
  }

  get #record(): TaskRecord {
    return this.#parts.store.get(this.#id);
  }

  get #now(): number {
    return this.#parts.clock.now();
  }

  get #isReady(): boolean {
    if (this.#hasLeft || !this.#parts.isActive() || this.#record.definition !== this.plan.definition) return false;
    // The timer completes a task at its stopDate, and then reports what still waits as cancelled.
    return !this.#hasEndedHere || this.#now >= (this.plan.definition.stopDate ?? Infinity);
  }

  /** A change is given the record as it is by then, whose definition may be newer than the plan. */
  #canChange(record: TaskRecord): boolean {
    return this.#isReady && record.definition === this.plan.definition;
  }

  get #needsOffer(): boolean {
    try {
      return this.#isReady && needsOffer(this.#record, this.plan.timetable, this.#now);
    } catch (error) {
      // A schedule of the app's own has thrown.
      this.#parts.outages.report(error);
      return false;
    }
  }

  get #isFarAhead(): boolean {
    return !this.#hasSetBack && isFarAhead(this.#record, this.#now + this.#parts.clock.maxAhead) && this.#isReady;
  }

  #isClaimable({ state }: TaskRecord): boolean {
    return state.claimed < state.count && this.#isReady;
  }

  get #mayBeStuck(): boolean {
    const { open } = this.#record.state;
    return this.#hasStoodStill && this.#isReady && open.some(({ number }) => !this.fetcher.holds(number));
  }

  #requestTurn(): void {
    const isFirst = this.#turn === 'none';
    this.#turn = 'wanted';
    if (isFirst) this.#parts.turns.request(this);
  }

  async #setBack(): Promise<void> {
    const { store, extension, clock } = this.#parts;
    this.#hasSetBack = true;
    const mark = new Date(this.#record.state.offered).toJSON();
    const problem = `the fleet has been at ${mark}, so a replica's clock is or was wrong`;
    await store.changeIfNeeded(this.#id, (record) => setBack(record, this.#now, this.#now + clock.maxAhead));
    const message = `${label(this.#id)}: ${problem}. Times that ran early do not run again.`;
    extension.reportError(new TaskTimerError('INVALID_DATE_RANGE', message), this.task);
  }

  async #offer(): Promise<void> {
    const { store, extension } = this.#parts;
    await store.changeIfNeeded(this.#id, (record) =>
      this.#canChange(record) ? offer(record, this.plan.timetable, this.#now, extension.maxCatchUp) : record,
    );
    // The replicas that have used the queue may all have gone.
    if (isOver(this.#record)) this.fetcher.deleteQueue();
  }

  /** Of the replicas that hear of a new occurrence, only the first goes to the queue. */
  async #claim(): Promise<void> {
    const { store, turns } = this.#parts;
    await turns.beforeClaim();
    let isFirst = false;
    await store.changeIfNeeded(this.#id, (record) => {
      isFirst = this.#isClaimable(record);
      return isFirst ? withState(record, { claimed: record.state.count }) : record;
    });
    if (isFirst && this.#isReady) await this.fetcher.fetch();
    else if (isFirst) this.#callOthers();
  }

  #callOthers(): void {
    this.#parts.store.changeIfNeeded(this.#id, (record) =>
      record.state.open.length && record.state.claimed ? withState(record, { claimed: 0 }) : record,
    );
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
    this.#local = createLocalTask(extension, this.plan, () => this.follow());
    this.#isCompleted = false;
    this.#hasEndedHere = false;
    if (timer.get(this.#id) === old) timer.remove(old);
    timer.add(this.task);
  }
}
