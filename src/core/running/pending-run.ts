import type { DueRun } from '../due-run.js';
import type { Cancel } from '../ticking/clock.js';
import type { HeapEntry } from '../ticking/heap.js';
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

  constructor(task: Task, due: DueRun, count: number, request?: RunRequest) {
    this.task = task;
    this.due = due;
    this.count = count;
    this.request = request;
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

  /** The oldest of the dates that `dateOf` gives for them. */
  oldest(dateOf: (due: DueRun) => number | undefined): number | undefined {
    let oldest = Infinity;
    for (const { due } of this.all) oldest = Math.min(oldest, dateOf(due) ?? Infinity);
    return oldest < Infinity ? oldest : undefined;
  }
}
