import type { DueRun } from '../due-run.js';
import type { TaskRuns } from './task-runs.js';

function isCatchingUp({ pending, activeRuns }: TaskRuns): boolean {
  return !!pending?.backlog.some(({ due }) => due.isCatchUp) || activeRuns.some(({ due }) => due.isCatchUp);
}

/**
 * Has the times that fall due during a catch-up join it, for as long as the task gains on them. It has ceased to gain
 * once no run has started between two such times. A task that is slower than its period would else never catch up.
 */
export function joiningCatchUps(): (task: TaskRuns, due: DueRun) => DueRun {
  /** A task's count of runs when the last time joined, or Infinity once no more may. */
  const runsAtJoin = new WeakMap<TaskRuns, number>();
  return (task, due) => {
    if (due.isCatchUp) runsAtJoin.delete(task);
    // Under another `overlap`, that option says what becomes of the run.
    const mayJoin = due.reason === 'scheduled' && !due.isShare && (task.policies.whenBusy ?? 'skip') === 'skip';
    if (due.isCatchUp || !mayJoin || !isCatchingUp(task)) return due;
    const isGaining = task.runs > (runsAtJoin.get(task) ?? -1);
    runsAtJoin.set(task, isGaining ? task.runs : Infinity);
    return isGaining ? { ...due, isCatchUp: true } : due;
  };
}
