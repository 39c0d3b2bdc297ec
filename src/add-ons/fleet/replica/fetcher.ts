import { setTimeout as sleep } from 'node:timers/promises';
import { RETRY_DELAY } from '../redis/address.js';
import type { HeldJob, TaskQueue } from '../redis/task-queue.js';
import { lanesOf } from '../tasks/definition.js';
import { isOver, type TaskRecord } from '../tasks/record.js';
import { countRunning } from '../tasks/taking.js';

/** The ms for which a replica may go from one job of a lane straight to the next. */
const MAX_STREAK = 1000;

interface Parts {
  openQueue(number: number): TaskQueue;
  /** The task's record as it is now. */
  record(): TaskRecord;
  /** Whether this replica may start a run of the task now. */
  isReady(): boolean;
  take(job: HeldJob): Promise<boolean>;
  /** Asks all replicas to look at the queue, since this one leaves jobs waiting there. */
  callOthers(): void;
  report(error: unknown): void;
}

/** This replica's work on one task's queue: it puts open occurrences in, fetches jobs, and holds their locks. */
export class Fetcher {
  readonly #parts: Parts;
  readonly #held = new Set<HeldJob>();
  readonly #work = new Set<Promise<void>>();
  #queue: TaskQueue | undefined;
  /** The newest occurrence that this replica has put in the queue. */
  #addedThrough = 0;
  /** The version of the definition whose lanes this replica has told BullMQ. */
  #lanesVersion = 0;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  holds(number: number): boolean {
    return [...this.#held].some((job) => job.data.number === number);
  }

  /** Queues what waits, and starts on as much of it as there are free lanes for. */
  fetch(): Promise<void> {
    return this.#track(this.#fetch(this.#open(), { addsRunning: false }));
  }

  /** Takes over from replicas that have died, and mends a queue that has lost writes. */
  check(): Promise<void> {
    return this.#track(this.#check(this.#open()));
  }

  renewLocks(): void {
    for (const job of this.#held) this.#queue?.renew(job).catch(this.#parts.report);
  }

  async whenIdle(): Promise<void> {
    while (this.#work.size) await Promise.all(this.#work);
  }

  /** Follows a change of the record. */
  follow(): void {
    if (this.#queue && !this.#isInUse(this.#queue)) this.deleteQueue();
  }

  /** Deletes the queue, once nothing here can write to it any more. */
  deleteQueue(): void {
    const queue = this.#open();
    this.#queue = undefined;
    this.#lanesVersion = 0;
    this.#track(Promise.all(this.#work).then(() => queue.destroy()));
  }

  #open(): TaskQueue {
    this.#queue ??= this.#parts.openQueue(this.#parts.record().state.queue);
    return this.#queue;
  }

  #isInUse(queue: TaskQueue): boolean {
    const record = this.#parts.record();
    return !isOver(record) && record.state.queue === queue.number;
  }

  #isWanted(queue: TaskQueue): boolean {
    return this.#parts.isReady() && this.#isInUse(queue);
  }

  #track(work: Promise<void>): Promise<void> {
    const tracked: Promise<void> = work.catch(this.#parts.report).then(() => void this.#work.delete(tracked));
    this.#work.add(tracked);
    return tracked;
  }

  async #fetch(queue: TaskQueue, { addsRunning }: { addsRunning: boolean }): Promise<void> {
    if (!this.#isWanted(queue)) return;
    const { definition = {}, state } = this.#parts.record();
    // Those that another replica has claimed are added too. It may be slower, and the order has to hold.
    const added = state.open.filter(({ number, runner }) => number > this.#addedThrough && (addsRunning || !runner));
    const hasNewLanes = this.#lanesVersion !== state.version;
    this.#addedThrough = state.count;
    this.#lanesVersion = state.version;
    await Promise.all([hasNewLanes && queue.setLanes(lanesOf(definition)), queue.add(added)]);
    while (this.#isWanted(queue) && this.#held.size < lanesOf(definition)) {
      const job = await queue.fetch();
      if (!job) return;
      this.#track(this.#workFrom(queue, job));
    }
  }

  /** Keeps one lane going while jobs wait. After a while it is claimed anew, so that all replicas share a backlog. */
  async #workFrom(queue: TaskQueue, first: HeldJob): Promise<void> {
    const deadline = performance.now() + MAX_STREAK;
    const goesOn = (): boolean => this.#isWanted(queue) && performance.now() < deadline;
    for (let job: HeldJob | undefined = first; job; ) {
      const current: HeldJob = job;
      this.#held.add(current);
      job = await this.#process(queue, current, goesOn).finally(() => this.#held.delete(current));
    }
    const hasWaiting = this.#parts.record().state.open.some(({ runner }) => !runner);
    if (hasWaiting && !goesOn()) this.#parts.callOthers();
  }

  async #process(queue: TaskQueue, job: HeldJob, goesOn: () => boolean): Promise<HeldJob | undefined> {
    if (await this.#parts.take(job)) return queue.finish(job, { fetchNext: goesOn() });
    // Without the rest, an occurrence that cannot run just now would come straight back.
    if (this.#isWanted(queue)) await sleep(RETRY_DELAY);
    await queue.giveBack(job);
    this.#parts.callOthers();
    return undefined;
  }

  async #check(queue: TaskQueue): Promise<void> {
    const { waiting, active } = await queue.check();
    const record = this.#parts.record();
    const { length } = record.state.open;
    const hasIdleLane = countRunning(record) < Math.min(length, lanesOf(record.definition ?? {}));
    const needsMending = hasIdleLane || waiting + active < length;
    if (needsMending) {
      this.#addedThrough = 0;
      this.#lanesVersion = 0;
    }
    if (needsMending || waiting) await this.#fetch(queue, { addsRunning: needsMending });
  }
}
