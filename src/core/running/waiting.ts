import { afterFirst, type DueRun } from '../due-run.js';
import type { RunRequest } from './active-run.js';
import { PendingRun, PendingRuns } from './pending-run.js';
import type { Slots } from './slots.js';
import type { TaskRuns } from './task-runs.js';

/** Keeps track of what each pending run waits for. It decides nothing. */
export class Waiting<Task extends TaskRuns> {
  readonly #slots: Slots<Task>;

  constructor(slots: Slots<Task>) {
    this.#slots = slots;
  }

  add(task: Task, due: DueRun, count: number, request?: RunRequest): PendingRun<Task> {
    const pending = new PendingRun(task, due, count, request);
    task.pending ??= new PendingRuns();
    task.pending.all.add(pending);
    return pending;
  }

  waitForLane(pending: PendingRun<Task>): void {
    this.stopWaiting(pending);
    pending.waitsFor = 'lane';
    pending.isConfirmed = false;
    pending.task.pending?.backlog.push(pending);
  }

  /** One of its runs takes a lane, and waits for a slot. */
  waitForSlot(pending: PendingRun<Task>): void {
    if (pending.waitsFor === 'slot') return;
    const { task, due, delay, request } = pending;
    this.take(pending, 1);
    const holder = this.add(task, due, 1, request);
    holder.delay = delay;
    holder.waitsFor = 'slot';
    (task.pending as PendingRuns<Task>).heldLanes++;
    this.#slots.enqueue(holder);
  }

  stopWaiting(pending: PendingRun<Task>): void {
    const ofTask = pending.task.pending as PendingRuns<Task>;
    if (pending.waitsFor === 'delay') pending.cancelDelay?.();
    if (pending.waitsFor === 'lane') ofTask.backlog.splice(ofTask.backlog.indexOf(pending), 1);
    if (pending.waitsFor === 'slot') {
      ofTask.heldLanes--;
      this.#slots.dequeue(pending);
    }
    pending.waitsFor = undefined;
  }

  /** Takes runs off a pending one, all by default, and returns how many. */
  take(pending: PendingRun<Task>, count = pending.count): number {
    pending.isConfirmed = false;
    pending.count = count < pending.count ? pending.count - count : 0;
    if (pending.due.missed || pending.due.carriedDate !== undefined) pending.due = afterFirst(pending.due);
    if (!pending.count) {
      this.stopWaiting(pending);
      pending.task.pending?.all.delete(pending);
    }
    return count;
  }

  /** Cancels all pending runs of a task. Returns how many due runs that were, and whether one was the task's only run. */
  cancel(task: Task): { count: number; hadSingle: boolean } {
    const cancelled = { count: 0, hadSingle: false };
    for (const pending of task.pending?.all ?? []) {
      const count = this.take(pending);
      cancelled.hadSingle ||= pending.due.isSingle;
      if (pending.request) pending.request.resolve('refused');
      else if (count < Infinity) cancelled.count += count;
    }
    return cancelled;
  }
}
