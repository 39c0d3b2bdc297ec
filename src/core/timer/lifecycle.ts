import type { Reentrancy } from '../reentrancy.js';
import type { Admission } from '../running/admission.js';
import type { SkipReason } from '../running/run-events.js';
import type { Runner } from '../running/runner.js';
import type { Planner } from '../scheduling/planner.js';
import type { EventSender } from '../ticking/events.js';
import { REPLANNED, type TaskFacts } from './events.js';
import type { SharedSettings } from './shared-settings.js';
import type { TaskEntry, TaskOwner, UpdateMode } from './task-entry.js';
import { isAwaited, type TaskList } from './task-list.js';
import { checkFitsInterval, type TaskDefinition } from './task-settings.js';
import { decideUpdate } from './update.js';

/** What the lifecycle is made from. */
export interface LifecycleParts {
  owner: TaskOwner;
  tasks: TaskList;
  planner: Planner<TaskEntry>;
  admission: Admission<TaskEntry>;
  runner: Runner<TaskEntry>;
  sharedSettings: SharedSettings;
  reentrancy: Reentrancy<TaskEntry>;
  events: EventSender<TaskFacts & { [REPLANNED]: unknown }>;
}

/** What a task is left with after a restart, or a time away. */
export interface Progress {
  /** When its next run is due, in epoch ms. If that has passed, it runs once, at once, and its period starts over. */
  dueAt?: number;
  /** Its `currentRuns`. */
  runs?: number;
  completed?: boolean;
}

/** The life of a task in a timer: it joins, changes, completes and leaves. Each step is done in both layers at once. */
export class Lifecycle {
  readonly #parts: LifecycleParts;
  readonly #onAllCompleted: () => void;

  /** `onAllCompleted`: the last task that the timer waited for has completed. */
  constructor(parts: LifecycleParts, onAllCompleted: () => void) {
    this.#onAllCompleted = onAllCompleted;
    this.#parts = parts;
  }

  /** Takes in and plans a task that has been checked. It emits nothing. */
  join(task: TaskEntry): void {
    const { owner, tasks, planner, sharedSettings } = this.#parts;
    const isNew = !task.owner;
    // Policies that were made for another timer count as changed, so they are made anew and only pass on their state.
    const previous = task.owner === owner ? task : { settings: {}, policies: task.policies };
    const { settings, policies } = sharedSettings.setUp(task, previous);
    task.settings = settings;
    task.policies = policies;
    task.owner = owner;
    tasks.add(task);
    planner.join(task, { isNew });
  }

  /** Takes a task out of every queue. Returns how many due runs that cancels. `limit`: when its window closed. */
  withdraw(task: TaskEntry, limit?: number): number {
    const { planner, admission } = this.#parts;
    const due = planner.unplan(task, limit);
    return (task.isOwedRuns ? due : 0) + (task.pending ? admission.cancel(task).count : 0);
  }

  /** Takes a task out of the timer. Returns what is left to do once the timer's state is whole, if anything is. */
  leave(task: TaskEntry): (() => void) | undefined {
    const { tasks, planner, admission, runner, reentrancy } = this.#parts;
    const cancelled = this.withdraw(task);
    tasks.delete(task);
    planner.dismiss(task);
    if (!cancelled && !task.isBusy) return undefined;
    return () =>
      reentrancy.change(task, () => {
        runner.abort(task.activeRuns);
        admission.reportSkipped(task, 'cancelled', cancelled);
      });
  }

  remove(task: TaskEntry): void {
    this.leave(task)?.();
    this.#parts.events.emit('taskRemoved', undefined, task);
  }

  update(task: TaskEntry, definition: TaskDefinition, mode: UpdateMode): void {
    const { owner, planner, admission, reentrancy, events } = this.#parts;
    checkFitsInterval(task.id, definition.settings, owner.settings.interval);
    const effects = decideUpdate(task, definition.settings, mode, owner.settings.clock.wallTime());
    const isDifferent = effects.changed.size > 0 || definition.callback !== task.callback;
    const wasOwedRuns = task.isOwedRuns;
    reentrancy.change(task, () => {
      const due = planner.update(task, effects, () => this.#redefine(task, definition, { ...mode, ...effects }));
      const { count = 0, hadSingle = false } = effects.cancelsPending ? admission.cancel(task) : {};
      // The only run of a task is not lost by disabling it.
      const kept = hadSingle && !effects.isNewCadence && planner.putBack(task) ? 1 : 0;
      admission.reportSkipped(task, 'cancelled', (wasOwedRuns ? due : 0) + count - kept);
      if (mode.resets || mode.restartsCadence) events.emit(REPLANNED, undefined, task);
      if (isDifferent) events.emit('taskUpdated', undefined, task);
    });
  }

  /** Has a task take no more runs, and complete once those in flight have ended. `limit`: when its window closed. */
  close(task: TaskEntry, { isFinal, limit }: { isFinal: boolean; limit?: number }): void {
    const { admission, reentrancy } = this.#parts;
    reentrancy.change(task, () => {
      // A task that has completed can only have manual runs left, and those were asked for in spite of that.
      const cancelled = task.isCompleted ? 0 : this.withdraw(task, limit);
      task.close({ isFinal });
      admission.reportSkipped(task, 'cancelled', cancelled);
    });
  }

  /** Reports due runs that will not start. */
  skip(task: TaskEntry, reason: SkipReason, count: number): void {
    this.#parts.reentrancy.change(task, () => this.#parts.admission.reportSkipped(task, reason, count));
  }

  /** Has a task carry on from where it was. On a timer that is not started, its completion is left to the start. */
  restore(task: TaskEntry, { dueAt, runs, completed }: Progress, { isStarted }: { isStarted: boolean }): void {
    const { planner, reentrancy } = this.#parts;
    if (runs !== undefined) task.resetCounts(runs);
    if (completed) {
      planner.unplan(task);
      task.close({ isFinal: false });
    } else if (dueAt !== undefined) {
      planner.restore(task, dueAt);
    }
    if (isStarted) reentrancy.change(task);
  }

  /** Once none of a task's runs is left, completes it if it has ended, and else sees to its next turn. */
  settle(task: TaskEntry): void {
    if (!task.isInTimer || task.isBusy || task.isCompleted) return;
    // The add-on may still have runs for it.
    if (task.controller && !task.isClosed && task.cadence?.hasRunOut) return;
    if (task.hasEnded) this.#complete(task);
    else if (task.policies.isEnabled) this.#parts.planner.reinstate(task);
  }

  #complete(task: TaskEntry): void {
    const { owner, tasks, planner, reentrancy, events } = this.#parts;
    const wasAwaited = isAwaited(task);
    planner.unplan(task);
    tasks.recount(task, () => {
      task.ending = {
        isFinal: !!task.ending?.isFinal || task.runsLeft <= 0,
        completedAt: owner.settings.clock.wallTime(),
      };
    });
    reentrancy.untilInterrupted([
      () => events.emit('taskCompleted', undefined, task),
      () => wasAwaited && !tasks.hasAwaited && this.#onAllCompleted(),
    ]);
    // A listener may have reopened or removed it.
    if (task.settings.removeOnCompleted && task.isInTimer && task.isCompleted) this.remove(task);
  }

  #redefine(task: TaskEntry, definition: TaskDefinition, { resets = false, reopens = false }): void {
    const { tasks, sharedSettings } = this.#parts;
    tasks.recount(task, () => {
      Object.assign(task, definition, sharedSettings.setUp(definition, resets ? undefined : task));
      if (resets) task.resetCounts();
      if (reopens) task.ending = undefined;
    });
  }
}
