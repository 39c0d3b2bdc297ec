import type { Run, Task } from '../../index.js';

/** What `useTask` returns. */
export interface TaskState<TResult = unknown, TData = unknown> {
  /** The task itself, as for `task.runNow()`. It is in its timer while the component is mounted. */
  readonly task: Task<TData>;
  /** What the last successful run gave back. It stays when a later run fails. */
  readonly result: TResult | undefined;
  /** Why the last run failed. The next successful run clears it. */
  readonly error: Error | undefined;
  /** Whether a run has started and not yet ended. */
  readonly running: boolean;
}

/** Follows the runs of a task, and calls `onChange` after each step. Returns a function that gives the state. */
export function watchTask(task: Task, onChange: () => void): () => TaskState {
  let result: unknown;
  let error: Error | undefined;
  let reportedStatus: Task['status'] | undefined;
  /** The runs under way, oldest first, each with whether it is too late to show its outcome. */
  const runs = new Map<Run, boolean>();

  /** A slow run must not overwrite what a run that started after it has brought. */
  const claimOutcome = (run: Run): boolean => {
    if (runs.get(run)) return false;
    for (const [older] of runs) {
      runs.set(older, true);
      if (older === run) break;
    }
    return true;
  };

  const report = (): void => {
    reportedStatus = task.status;
    onChange();
  };

  task
    .on('task', ({ run }) => runs.set(run, false))
    .on('taskError', ({ run }) => {
      if (claimOutcome(run)) error = run.error as Error;
    })
    .on('taskEnd', ({ run }) => {
      if (!run.aborted && claimOutcome(run)) [result, error] = [run.result, undefined];
      runs.delete(run);
    });
  // Joining a timer and completing change what `task.remaining` and `task.status` give.
  for (const name of ['task', 'taskError', 'taskEnd', 'taskAdded', 'taskCompleted'] as const) task.on(name, report);
  // An option that differs on every render updates the task on every render, so reporting each update would never end.
  task.on('taskUpdated', () => task.status !== reportedStatus && report());
  return () => ({ task, result, error, running: runs.size > 0 });
}
