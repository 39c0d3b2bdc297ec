// What only `persist` and `pauseWhenAway` need of a timer: to learn where a task stands, and to have it carry on from there.
// A page with only a `Ticker` bundles this file too, so it reaches the cadences through the task, and imports none.
import type { Run, RunRecord } from '../running/run.js';
import { dueDateOf, dueTimeOf } from '../scheduling/forecast.js';
import type { Coordinator } from './coordinator.js';
import { ENTRY } from './entry-key.js';
import { REPLANNED } from './events.js';
import type { Task } from './task-timer.js';

/** What a task is left with after a restart, or a time away. */
export interface Progress {
  /**
   * When its next run is due, in epoch ms, without `jitter`. Once restored, it holds until a run has used it. If it has
   * passed by more than the task's `jitter`, the task runs once, at once, and its period starts over.
   */
  dueAt?: number;
  /** Its `currentRuns`. */
  runs?: number;
  completed?: boolean;
}

/** That part of a timer's extension. */
export function progressExtensionOf({ events, loop, timeline, planner, runner, reentrancy }: Coordinator) {
  return {
    /** Whether the app gave the task its id. One that the timer made up may mean another task after a restart. */
    hasOwnId: (task: Task): boolean => !task[ENTRY].hasMadeUpId,
    /** Whether a task's cadence gives a single run, as `at` does. */
    runsOnce: (task: Task): boolean => task[ENTRY].runsOnce,
    /**
     * Whether a stop or an abort can have kept an ended run from finishing its work. That is so if it was given up, had
     * attempts left, or was aborted and then failed or had taken its signal. Its own timeout is no such abort.
     */
    wasCutShort(run: Run): boolean {
      // The record may come from another copy of tickwell, whose own class alone can read it.
      return (run.constructor as typeof RunRecord).wasCutShort(run as RunRecord);
    },
    /**
     * For an observer of `task`: the run's first attempt waits for `until`, which must not reject. A run that is aborted
     * meanwhile is cut short, and its callback is not called.
     */
    holdCallback(task: Task, run: Run, until: Promise<void>): void {
      const active = task[ENTRY].activeRuns.find(({ record }) => record === run);
      if (active?.phase !== 'calling') return;
      active.phase = 'betweenAttempts';
      until.then(() => (active.isAborted ? runner.endAsAborted(active) : runner.attemptNow(active)));
    },
    /** Hears that a task was reset or its cadence started over, also if no option changed. Returns a function that ends it. */
    onReplan: (observer: (task: Task) => void) =>
      events.observe<{ task: Task }>([REPLANNED], ({ task }) => observer(task)),
    /** The timer time at which a task is next due. It has none if it follows the calendar, or has no next turn yet. */
    dueTimeOf(task: Task): number | undefined {
      const { cadence } = task[ENTRY];
      return cadence && dueTimeOf(cadence, loop.grid);
    },
    /**
     * Where a task stands. `dueAt` is missing unless the timer is started, and while a cooldown waits for a run to end.
     * `waitingAt` is the `scheduledAt` of its oldest scheduled run that is due, but has neither started nor been skipped.
     */
    progressOf({ [ENTRY]: task }: Task): Progress & { waitingAt?: number } {
      const waitingAt = task.pending?.oldest((due) => (due.reason === 'scheduled' ? due.scheduledAt : undefined));
      const dueAt = loop.isStarted && !task.hasEnded ? dueDateOf(planner.foresee(task), timeline) : undefined;
      return { dueAt, waitingAt, runs: task.runs, completed: task.hasEnded };
    },
    /** Has a task carry on from there. Done by an observer of `taskAdded`, or before the start, it comes before any run. */
    restore({ [ENTRY]: task }: Task, { dueAt, runs, completed }: Progress): void {
      const { stopDate = Infinity } = task.settings;
      if (runs !== undefined) task.resetCounts(runs);
      if (completed) {
        planner.unplan(task, { hasCompleted: true });
        task.close({ isFinal: false });
      } else if (dueAt !== undefined && Math.min(dueAt, timeline.clock.wallTime()) < stopDate) {
        // A time beyond a `stopDate` that has passed was never due, and must not be reported as cancelled.
        planner.restore(task, dueAt);
      }
      // On a timer that is not started, its completion is left to the start.
      if (loop.isStarted) reentrancy.change(task);
    },
  };
}
