// What only a fleet needs of a timer: to decide which runs of a task start.
import type { Run } from '../running/run.js';
import type { SkipReason } from '../running/run-events.js';
import { withoutAsyncContext } from '../ticking/async-context.js';
import type { Coordinator } from './coordinator.js';
import type { Controller, TaskEntry } from './task-entry.js';
import type { TaskOptions } from './task-timer.js';

/** A run that the add-on asks for. */
export interface WantedRun {
  /** When it was due, in epoch ms. */
  scheduledAt: number;
  /** How many older due runs it stands for. The add-on reports those itself. */
  missed?: number;
  /** A manual run ignores the task's checks. Default: `'scheduled'`. */
  reason?: 'scheduled' | 'manual';
  /** Whether another process has begun this run. Then it ignores the task's checks too. */
  isTakeover?: boolean;
  /** Aborts the run's own signal. */
  signal?: AbortSignal;
}

/** What an add-on may do to a task that it controls. */
export type ControlledTask = ReturnType<typeof takeControl>;

export function takeControl(task: TaskEntry, controller: Controller, { admission, lifecycle, timeline }: Coordinator) {
  task.controller = controller;
  return {
    /**
     * Asks for a run, which has to pass the task's own checks, such as `stopDate` and `maxLateness`.
     * Resolves with the ended run; with a reason if it was skipped, which has been reported; or with `null`
     * if the task has been removed or has no free lane, or if the run was cancelled while it waited for a slot.
     */
    run({ scheduledAt, missed = 0, reason = 'scheduled', ...request }: WantedRun): Promise<Run | SkipReason | null> {
      if (!task.isInTimer) return Promise.resolve(null);
      const due = timeline.dueOnDate(scheduledAt, { missed, reason, isRequested: true });
      return new Promise((resolve) => {
        const onOutcome = (outcome: Run | SkipReason | 'refused') => resolve(outcome === 'refused' ? null : outcome);
        // An add-on serves many tasks in one loop, which has the context of whoever started it.
        withoutAsyncContext(() => admission.request(task, due, { ...request, resolve: onOutcome }));
      });
    },
    /** Reports due runs that will not start. */
    skip: (reason: SkipReason, count: number): void => lifecycle.skip(task, reason, count),
    /** Does what `task.update()` does for other tasks. */
    update: (options: Partial<TaskOptions>): void => task.update(options),
  };
}
