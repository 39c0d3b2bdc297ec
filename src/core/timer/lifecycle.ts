import { dueRun } from '../due-run.js';
import type { Run } from '../running/run.js';
import type { SkipReason } from '../running/run-events.js';
import type { Forecast } from '../scheduling/forecast.js';
import { REPLANNED } from './events.js';
import type { Parts } from './parts.js';
import type { SetUp } from './shared-settings.js';
import type { TaskEntry, UpdateMode } from './task-entry.js';
import { isAwaited } from './task-list.js';
import { checkFitsInterval, type TaskDefinition } from './task-settings.js';
import { decideUpdate } from './update.js';

export type Lifecycle = ReturnType<typeof createLifecycle>;

/**
 * The life of a task in a timer: it joins, changes, completes and leaves. Each step is done in both layers at once.
 * `onAllCompleted`: the last task that the timer waited for has completed.
 */
export function createLifecycle(
  { settings, tasks, loop, planner, admission, runner, reentrancy, events }: Parts,
  setUp: SetUp,
  onAllCompleted: () => void,
) {
  const lifecycle = {
    settings,
    // For an add-on that has a task, but not its timer.
    loop,
    runner,

    /** Takes in and plans a task that has been checked. It emits nothing. */
    join(task: TaskEntry): void {
      const isNew = !task.owner;
      // Policies that were made for another timer count as changed, so they are made anew and only pass on their state.
      const previous = task.owner === lifecycle ? task : { settings: {}, policies: task.policies };
      const setup = setUp(task, previous);
      task.settings = setup.settings;
      task.policies = setup.policies;
      task.owner = lifecycle;
      tasks.add(task);
      planner.join(task, { isNew });
    },

    /** Takes a task out of every queue. Returns how many due runs that cancels. `limit`: when its window closed. */
    withdraw(task: TaskEntry, limit?: number): number {
      const due = planner.unplan(task, { limit });
      return (task.isOwedRuns ? due : 0) + (task.pending?.cancel().count ?? 0);
    },

    /** Takes a task out of the timer. Returns what is left to do once the timer's state is whole, if anything is. */
    leave(task: TaskEntry): (() => void) | undefined {
      const cancelled = lifecycle.withdraw(task);
      tasks.delete(task);
      planner.dismiss(task);
      if (!cancelled && !task.isBusy) return undefined;
      return () =>
        reentrancy.change(task, () => {
          runner.abort(task.activeRuns);
          admission.reportSkipped(task, 'cancelled', cancelled);
        });
    },

    remove(task: TaskEntry): void {
      lifecycle.leave(task)?.();
      events.emit('taskRemoved', undefined, task);
    },

    update(task: TaskEntry, definition: TaskDefinition, mode: UpdateMode): void {
      checkFitsInterval(task.id, definition.settings, settings.interval);
      const effects = decideUpdate(task, definition.settings, mode, settings.clock.wallTime());
      const isDifferent = effects.changed.size > 0 || definition.callback !== task.callback;
      const wasOwedRuns = task.isOwedRuns;
      reentrancy.change(task, () => {
        const due = planner.update(task, effects, () => redefine(task, definition, { ...mode, ...effects }));
        const { count = 0, hadSingle = false } = (effects.cancelsPending && task.pending?.cancel()) || {};
        // The only run of a task is not lost by disabling it.
        const kept = hadSingle && !effects.isNewCadence && planner.putBack(task) ? 1 : 0;
        admission.reportSkipped(task, 'cancelled', (wasOwedRuns ? due : 0) + count - kept);
        if (mode.resets || mode.restartsCadence) events.emit(REPLANNED, undefined, task);
        if (isDifferent) events.emit('taskUpdated', undefined, task);
      });
    },

    /** Has a task take no more runs, and complete once those in flight have ended. `limit`: when its window closed. */
    close(task: TaskEntry, { isFinal, limit }: { isFinal: boolean; limit?: number }): void {
      reentrancy.change(task, () => {
        // A task that has completed can only have manual runs left, and those were asked for in spite of that.
        const cancelled = task.isCompleted ? 0 : lifecycle.withdraw(task, limit);
        task.close({ isFinal });
        admission.reportSkipped(task, 'cancelled', cancelled);
      });
    },

    /** Reports due runs that will not start. */
    skip(task: TaskEntry, reason: SkipReason, count: number): void {
      reentrancy.change(task, () => admission.reportSkipped(task, reason, count));
    },

    runNow(task: TaskEntry, force: boolean): Promise<Run | null> {
      if (!force && task.controller) events.reportError(task.controller.refusal('runNow() without force'), task);
      if (!force && (task.controller || !task.policies.isEnabled)) return Promise.resolve(null);
      const { clock } = settings;
      const due = dueRun(clock.wallTime(), clock.now(), { reason: 'manual', isRequested: true });
      return new Promise((resolve) =>
        admission.request(task, due, { force, resolve: (run) => resolve(typeof run === 'string' ? null : run) }),
      );
    },

    forecast(task: TaskEntry, count: number, inPause: boolean): Forecast[] {
      const most = Math.min(count, task.runsLeft);
      if (!most || !task.isInTimer || !task.policies.isEnabled || task.hasEnded) return [];
      return planner.forecast(task, most, inPause);
    },

    /** Once none of a task's runs is left, completes it if it has ended, and else sees to its next turn. */
    settle(task: TaskEntry): void {
      if (!task.isInTimer || task.isBusy || task.isCompleted) return;
      // The add-on may still have runs for it.
      if (task.controller && !task.isClosed && task.cadence?.hasRunOut) return;
      if (task.hasEnded) complete(task);
      else if (task.policies.isEnabled) planner.reinstate(task);
    },
  };

  function complete(task: TaskEntry): void {
    const wasAwaited = isAwaited(task);
    tasks.hasAnyCompleted ||= wasAwaited;
    planner.unplan(task, { hasCompleted: true });
    tasks.recount(task, () => {
      task.ending = {
        isFinal: !!task.ending?.isFinal || task.runsLeft <= 0,
        completedAt: settings.clock.wallTime(),
      };
    });
    reentrancy.untilInterrupted([
      () => events.emit('taskCompleted', undefined, task),
      () => wasAwaited && !tasks.hasAwaited && onAllCompleted(),
    ]);
    // A listener may have reopened or removed it.
    if (task.settings.removeOnCompleted && task.isInTimer && task.isCompleted) lifecycle.remove(task);
  }

  function redefine(task: TaskEntry, definition: TaskDefinition, { resets = false, reopens = false }): void {
    tasks.recount(task, () => {
      Object.assign(task, definition, setUp(definition, resets ? undefined : task));
      if (resets) task.resetCounts();
      if (reopens) task.ending = undefined;
    });
  }

  return lifecycle;
}
