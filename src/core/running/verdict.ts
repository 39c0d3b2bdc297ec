import type { DueRun } from '../due-run.js';
import type { PendingRun } from './pending-run.js';
import type { SkipReason } from './run-events.js';
import type { TaskRuns } from './task-runs.js';

/** So many runs of one task may wait for a slot, even if its lanes are unlimited. */
const MAX_HELD_LANES = 1000;

/**
 * `lane` and `slot`: wait for one. `confirm`: ask the task's conditions, then decide again.
 * `replace`: give up the oldest run, then decide again. A skip reason: skip.
 */
export type Verdict = 'start' | 'lane' | 'slot' | 'confirm' | 'replace' | SkipReason;

/**
 * Decides whether a due run may start now. It is asked again after every wait, and changes nothing.
 * `hasSlot`: the timer's limit has room, and nobody has waited longer for it.
 */
export function decide(task: TaskRuns, due: DueRun, hasSlot: boolean, pending?: PendingRun<TaskRuns>): Verdict {
  const { policies } = task;
  const isManual = due.reason === 'manual';
  if (pending?.request?.force) return 'start';
  if (!due.isRequested && task.runsLeft <= 0) return 'cancelled';
  const needsChecks = !isManual && !pending?.request?.isTakeover && policies.all.length > 0;
  const reason = needsChecks && policies.check(due, pending?.delay ?? 0);
  if (reason) return reason;

  const hasLane = hasFreeLane(task, pending);
  if (hasLane && !hasSlot) return 'slot';
  if (!hasLane) {
    const canReplace = policies.whenBusy === 'replace' && task.busyLanes > 0;
    if (due.isRequested) return 'overlap';
    if (policies.whenBusy === 'queue' || due.isCatchUp || due.isShare || (due.isSingle && !canReplace)) return 'lane';
    if (!canReplace) return 'overlap';
  }

  if (policies.needsConfirmation && !isManual && !pending?.isConfirmed) return 'confirm';
  return hasLane ? 'start' : 'replace';
}

function hasFreeLane(task: TaskRuns, pending: PendingRun<TaskRuns> | undefined): boolean {
  const { concurrency } = task.policies;
  if (!task.pending) return task.busyLanes < concurrency;
  const heldByOthers = task.pending.heldLanes - (pending?.waitsFor === 'slot' ? 1 : 0);
  const isBehindOthers = !pending?.waitsFor && task.pending.backlog.length > 0;
  return task.busyLanes + heldByOthers < concurrency && heldByOthers < MAX_HELD_LANES && !isBehindOthers;
}
