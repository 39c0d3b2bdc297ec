import { afterFirst, type DueRun } from '../due-run.js';
import type { Cancel } from '../ticking/clock.js';
import type { Heap, HeapEntry } from '../ticking/heap.js';
import type { RunRequest } from './active-run.js';

/**
 * Due runs of a task that have neither started nor been skipped: one run, or a share. They are pending before any
 * user code hears of them, so whatever that code calls can cancel them.
 */
export class PendingRun<Task> implements HeapEntry {
  readonly task: Task;
  due: DueRun;
  /** How many runs are left. At 0 it is over. */
  count: number;
  readonly request: RunRequest | undefined;
  /** `delay`: a policy holds it up. `lane`: its task's lanes are busy. `slot`: it holds a lane, but the timer is at its limit. */
  waitsFor: 'delay' | 'lane' | 'slot' | undefined;
  /** The ms for which a policy has held it up. */
  delay = 0;
  cancelDelay: Cancel | undefined;
  /** The task's conditions have just agreed to it. */
  isConfirmed = false;
  // Its position in the queue for slots.
  readonly at = 0;
  order = 0;
  index = 0;
  #queue: Heap<PendingRun<Task>> | undefined;
  readonly #ofTask: PendingRuns<Task>;

  constructor(ofTask: PendingRuns<Task>, task: Task, due: DueRun, count: number, request?: RunRequest) {
    this.#ofTask = ofTask;
    this.task = task;
    this.due = due;
    this.count = count;
    this.request = request;
    ofTask.all.add(this);
  }

  waitForLane(): void {
    this.#stopWaiting();
    this.waitsFor = 'lane';
    this.isConfirmed = false;
    this.#ofTask.backlog.push(this);
  }

  /** One of its runs takes a lane, and waits for a slot at position `order` of a queue. */
  waitForSlot(queue: Heap<PendingRun<Task>>, order: number): void {
    const holder = new PendingRun(this.#ofTask, this.task, this.due, 1, this.request);
    this.take(1);
    holder.delay = this.delay;
    holder.waitsFor = 'slot';
    holder.order = order;
    holder.#queue = queue;
    this.#ofTask.heldLanes++;
    queue.add(holder);
  }

  /** Takes runs off it, all by default, and returns how many. */
  take(count = this.count): number {
    this.isConfirmed = false;
    this.count = count < this.count ? this.count - count : 0;
    if (this.count) {
      this.due = afterFirst(this.due);
    } else {
      this.#stopWaiting();
      this.#ofTask.all.delete(this);
    }
    return count;
  }

  #stopWaiting(): void {
    const { backlog } = this.#ofTask;
    if (this.waitsFor === 'delay') this.cancelDelay?.();
    if (this.waitsFor === 'lane') backlog.splice(backlog.indexOf(this), 1);
    if (this.waitsFor === 'slot') {
      this.#ofTask.heldLanes--;
      this.#queue?.remove(this);
    }
    this.waitsFor = undefined;
  }
}

/** The pending runs of one task. */
export class PendingRuns<Task> {
  /** In the order they fell due. */
  readonly all = new Set<PendingRun<Task>>();
  /** Those that wait for a lane, oldest first. */
  readonly backlog: PendingRun<Task>[] = [];
  /** How many lanes are held by those that wait for a slot. */
  heldLanes = 0;

  /**
   * Cancels them all, and leaves it to the caller to report them. Returns how many due runs that were, and whether one
   * was the task's only run.
   */
  cancel(): { count: number; hadSingle: boolean } {
    const cancelled = { count: 0, hadSingle: false };
    for (const pending of this.all) {
      const count = pending.take();
      cancelled.hadSingle ||= pending.due.isSingle;
      if (pending.request) pending.request.resolve('refused');
      else if (count < Infinity) cancelled.count += count;
    }
    return cancelled;
  }

  /** The oldest of the dates that `dateOf` gives for them. */
  oldest(dateOf: (due: DueRun) => number | undefined): number | undefined {
    let oldest = Infinity;
    for (const { due } of this.all) oldest = Math.min(oldest, dateOf(due) ?? Infinity);
    return oldest < Infinity ? oldest : undefined;
  }
}
