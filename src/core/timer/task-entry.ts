import { isObject } from '../input/readers.js';
import { NO_POLICIES, Policies } from '../running/policies.js';
import type { Run } from '../running/run.js';
import { type Callback, TaskRuns } from '../running/task-runs.js';
import type { Cadence } from '../scheduling/cadence.js';
import { CADENCE_OPTIONS, cadenceOf, periodOf } from '../scheduling/cadences.js';
import type { Forecast } from '../scheduling/forecast.js';
import type { PlannedTask } from '../scheduling/planned-task.js';
import type { Clock } from '../ticking/clock.js';
import type { Emitter } from '../ticking/emitter.js';
import { differs, readTaskOptions, type TaskDefinition, type TaskSettings } from './task-settings.js';

/** How an update treats what the task has done so far. */
export interface UpdateMode {
  /** Its cadence starts over, even if that is the same as before. */
  restartsCadence?: boolean;
  /** It forgets its runs, and that it has completed. */
  resets?: boolean;
}

/** What a task may ask of its timer. */
export interface TaskOwner {
  readonly settings: { readonly interval: number; readonly clock: Clock };
  update(task: TaskEntry, definition: TaskDefinition, mode: UpdateMode): void;
  close(task: TaskEntry, how: { isFinal: boolean }): void;
  runNow(task: TaskEntry, force: boolean): Promise<Run | null>;
  /** `inPause`: also while the timer is paused, when the time until a run is known but its date is not. */
  forecast(task: TaskEntry, count: number, inPause: boolean): Forecast[];
}

/** What the timer tells, and asks of, the add-on that controls a task. */
export interface Controller {
  /** One of the task's times has come. */
  onDue(): void;
  /** The error for a call of the app that would go past the add-on, such as `task.update()`. */
  refusal(call: string): Error;
}

/** A task has been told to end, or has completed. */
interface Ending {
  /** Only `reset()` brings it back, and no update does. */
  isFinal: boolean;
  /** In epoch ms. It is missing while the task's last runs are in flight. */
  completedAt?: number;
}

/** What is behind a `Task`. Scheduling and running each see their own part of it. */
export class TaskEntry extends TaskRuns implements PlannedTask {
  // The fields that every run reads come first, so that they lie together in memory.
  place = 0;
  callback: Callback;
  policies = NO_POLICIES;
  readonly task: unknown;
  cadence: Cadence | undefined;

  settings: TaskSettings;
  ending: Ending | undefined;
  readonly id: string;
  addedOnTick = 0;
  /** The timer that it is in, or was last in. */
  owner: TaskOwner | undefined;
  // Few tasks have these, and a field that is only declared takes no memory.
  declare listeners?: Emitter;
  declare controller?: Controller;
  declare hasMadeUpId?: true;

  constructor(task: unknown, id: string, { callback, settings }: TaskDefinition) {
    super();
    this.task = task;
    this.id = id;
    this.callback = callback;
    this.settings = settings;
  }

  get isInTimer(): boolean {
    return this.place > 0;
  }

  get isClosed(): boolean {
    return !!this.ending;
  }

  /** No more runs will fall due. */
  get hasEnded(): boolean {
    return !!this.ending || !!this.cadence?.hasRunOut || this.runsLeft <= 0;
  }

  /** It has ended, and so has its last run. */
  get isCompleted(): boolean {
    return this.ending?.completedAt !== undefined;
  }

  /** Whether a due run must start here or be reported. */
  get isOwedRuns(): boolean {
    return this.policies.isEnabled && this.runsLeft > 0 && !this.controller;
  }

  /** Its next run was due before it was planned. */
  get isOverdue(): boolean {
    return this.cadence?.overdueSince !== undefined;
  }

  /** For a task that began with a run due: whether that has neither started nor been skipped. */
  get awaitsFirstRun(): boolean {
    if (this.isOverdue && this.isOwedRuns) return true;
    for (const { due } of this.pending?.all ?? []) {
      if (due.reason === 'lead' || due.isSingle || due.carriedDate !== undefined) return true;
    }
    return false;
  }

  /** Its cadence gives a single run, as `at` does. */
  get runsOnce(): boolean {
    return !!cadenceOf(this.settings)[0].isSingle;
  }

  get period(): number {
    return periodOf(this.settings, this.owner?.settings.interval ?? 0);
  }

  get status(): 'idle' | 'waiting' | 'running' | 'disabled' | 'completed' | 'removed' {
    if (this.owner && !this.isInTimer) return 'removed';
    if (this.busyLanes) return 'running';
    for (const { waitsFor } of this.pending?.all ?? []) {
      if (waitsFor === 'lane' || waitsFor === 'slot' || this.hasEnded) return 'waiting';
    }
    return this.hasEnded ? 'completed' : this.settings.enabled === false ? 'disabled' : 'idle';
  }

  /** Has it take no more runs. */
  close({ isFinal }: { isFinal: boolean }): void {
    this.ending ??= { isFinal };
    this.ending.isFinal ||= isFinal;
  }

  /** Lays options over its own or, in a reset, over `resetTo`. */
  update(options: unknown, resetTo?: TaskSettings): void {
    const { id, callback, settings } = this;
    const definition = readTaskOptions(id, options, { callback, settings: resetTo ?? settings });
    // Naming its time again is how a single run is put off or repeated.
    const restartsCadence =
      (this.runsOnce && isObject(options) && ('delay' in options || 'at' in options)) ||
      CADENCE_OPTIONS.some((name) => differs(name, settings, definition.settings));
    const mode = { restartsCadence, resets: !!resetTo };
    if (this.isInTimer) this.owner?.update(this, definition, mode);
    else this.redefine(definition, mode);
  }

  /** Changes a task that is in no timer. */
  private redefine({ callback, settings }: TaskDefinition, { restartsCadence, resets }: UpdateMode): void {
    this.callback = callback;
    this.settings = settings;
    this.policies = new Policies(settings, callback.length > 1);
    if (resets) this.resetCounts();
    if (resets || (restartsCadence && !this.ending?.isFinal)) this.ending = this.cadence = undefined;
  }
}
