import { setTimeout as sleep } from 'node:timers/promises';
import { RETRY_DELAY } from '../redis/address.js';
import type { HeldJob, TaskQueue } from '../redis/task-queue.js';
import { lanesOf } from '../tasks/definition.js';
import { isOver, type TaskRecord } from '../tasks/record.js';
import { countRunning, findOpen } from '../tasks/taking.js';
import type { Verdict } from './taker.js';

/** The ms for which a replica may go from one job of a lane straight to the next. */
const MAX_STREAK = 1000;

interface Parts {
  queue: TaskQueue;
  /** The task's record as it is now. */
  record(): TaskRecord;
  /** Whether this replica may start a run of the task now. */
  isReady(): boolean;
  take(job: HeldJob): Promise<Verdict>;
  /** Asks all replicas to look at the queue, since this one leaves jobs waiting there. */
  callOthers(): void;
  report(error: unknown): void;
}

/** This replica's work on one task's queue: it puts open occurrences in, fetches jobs, and holds their locks. */
export class Fetcher {
  readonly #parts: Parts;
  readonly #held = new Set<HeldJob>();
  readonly #work = new Set<Promise<void>>();
  /** The newest occurrence that this replica has put in the queue. */
  #addedThrough = 0;
  /** The version of the definition whose lanes this replica has told BullMQ. */
  #lanesVersion = 0;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get queueNumber(): number {
    return this.#parts.queue.number;
  }

  get heldCount(): number {
    return this.#held.size;
  }

  get hasWork(): boolean {
    return this.#work.size > 0;
  }

  holds(number: number): boolean {
    return [...this.#held].some((job) => job.data.number === number);
  }

  /** Queues what waits, and starts on as much of it as there are free lanes for. */
  fetch(): Promise<void> {
    return this.#track(this.#fetch({ addsRunning: false }));
  }

  /** Takes over from replicas that have died, and mends a queue that has lost writes. */
  check(): Promise<void> {
    return this.#track(this.#check());
  }

  renewLocks(): void {
    for (const job of this.#held) this.#parts.queue.renew(job).catch(this.#parts.report);
  }

  async whenIdle(): Promise<void> {
    while (this.#work.size) await Promise.all(this.#work);
  }

  /** Deletes the queue, once nothing here can write to it any more. */
  async destroy(): Promise<void> {
    await this.whenIdle();
    await this.#parts.queue.destroy().catch(this.#parts.report);
  }

  get #isWanted(): boolean {
    const record = this.#parts.record();
    return this.#parts.isReady() && !isOver(record) && record.state.queue === this.queueNumber;
  }

  #track(work: Promise<void>): Promise<void> {
    const tracked: Promise<void> = work.catch(this.#parts.report).then(() => void this.#work.delete(tracked));
    this.#work.add(tracked);
    return tracked;
  }

  async #fetch({ addsRunning }: { addsRunning: boolean }): Promise<void> {
    if (!this.#isWanted) return;
    const { queue, record } = this.#parts;
    const { definition = {}, state } = record();
    // Those that another replica has claimed are added too. It may be slower, and the order has to hold.
    const added = state.open.filter(({ number, runner }) => number > this.#addedThrough && (addsRunning || !runner));
    const hasNewLanes = this.#lanesVersion !== state.version;
    this.#addedThrough = state.count;
    this.#lanesVersion = state.version;
    await Promise.all([hasNewLanes && queue.setLanes(lanesOf(definition)), added.length && queue.add(added)]);
    while (this.#isWanted && this.#held.size < lanesOf(definition)) {
      const job = await queue.fetch();
      if (!job) return;
      this.#track(this.#workFrom(job));
    }
  }

  /** Keeps one lane going while jobs wait. After a while it is claimed anew, so that all replicas share a backlog. */
  async #workFrom(first: HeldJob): Promise<void> {
    const deadline = performance.now() + MAX_STREAK;
    const goesOn = (): boolean => this.#isWanted && performance.now() < deadline;
    for (let job: HeldJob | undefined = first; job; ) {
      const current: HeldJob = job;
      this.#held.add(current);
      job = await this.#process(current, goesOn).finally(() => this.#held.delete(current));
    }
    const hasWaiting = this.#parts.record().state.open.some(({ runner }) => !runner);
    if (hasWaiting && !goesOn()) this.#parts.callOthers();
  }

  async #process(job: HeldJob, goesOn: () => boolean): Promise<HeldJob | undefined> {
    const { queue, take, callOthers } = this.#parts;
    const verdict = await take(job);
    // The job of an occurrence that came early is dropped. The next check adds it again, in its place.
    if (verdict !== 'declined') return queue.finish(job, { fetchNext: goesOn() });
    // Without the rest, an occurrence that cannot run just now would come straight back.
    if (this.#isWanted) await sleep(RETRY_DELAY);
    await queue.giveBack(job);
    callOthers();
    return undefined;
  }

  async #check(): Promise<void> {
    const { queue, record } = this.#parts;
    const { waiting, active } = await queue.check();
    const known = record();
    const running = countRunning(known);
    if (active > running) await queue.clearActive((key) => key.number <= known.state.count && !findOpen(known, key));
    const hasIdleLane = running < Math.min(known.state.open.length, lanesOf(known.definition ?? {}));
    const needsMending = hasIdleLane || waiting + active < known.state.open.length;
    if (needsMending) {
      this.#addedThrough = 0;
      this.#lanesVersion = 0;
    }
    if (needsMending || waiting) await this.#fetch({ addsRunning: needsMending });
  }
}
