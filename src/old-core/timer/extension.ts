// All that add-ons may do to a timer beyond its public API. It is not exported from the package.

import type { Clock } from '../../core/ticking/clock.js';
import type { Run } from '../running/run.js';
import type { Event } from './events/names.js';
import type { SkipReason, TaskTimerEvents } from './events/payloads.js';
import type { TaskOptions } from './options.js';
import type { Task } from './task.js';

/** The property of a `TaskTimer` that gives its extension. Every copy of tickwell in a process has the same key. */
export const EXTENSION = Symbol.for('tickwell.extension');

/** What an add-on may do to one timer. */
export interface Extension {
  /** The timer's source of time. */
  readonly clock: Clock;
  /** The timer's option of that name. */
  readonly maxCatchUp: number;
  /**
   * Hears events without being a listener: an error still counts as unhandled, and the app's
   * `removeAllListeners()` leaves it in place. Returns a function that ends it.
   */
  observe<K extends Event>(names: readonly K[], observer: (event: TaskTimerEvents[K]) => void): () => void;
  /** Reports an error as the timer does its own: to the listeners of `error`, or else to the console. */
  reportError(error: unknown, task?: Task): void;
  /**
   * Lets the add-on decide which runs of a task start. From now on the task starts none by itself, and
   * it stays open when its times have run out. The task need not be in the timer yet.
   */
  control(task: Task, controller: Controller): ControlledTask;
}

/** What the timer tells, and asks of, the add-on that controls a task. */
export interface Controller {
  /** One of the task's times has come. */
  onDue(): void;
  /** The error for a call of the app that would go past the add-on, such as `task.update()`. */
  refusal(call: string): Error;
}

/** What an add-on may do to a task that it controls. */
export interface ControlledTask {
  /**
   * Asks for a run, which has to pass the task's own checks, such as `stopDate` and `maxLateness`.
   * Resolves with the ended run; with a reason if it was skipped, which has been reported; or with `null`
   * if this timer cannot run it: it was stopped, or the task was removed, completed or has no free lane.
   */
  run(request: RunRequest): Promise<Run | SkipReason | null>;
  /** Reports due runs that will not start. */
  skip(reason: SkipReason, count: number): void;
  /** Does what `task.update()` does for other tasks. */
  update(options: Partial<TaskOptions>): void;
}

/** A run that an add-on asks for. */
export interface RunRequest {
  /** When it was due, in epoch ms. */
  scheduledAt: number;
  /** How many older due runs it stands for. The add-on reports those itself. */
  missed?: number;
  /** A manual run ignores the task's checks. Default: `'scheduled'`. */
  reason?: 'scheduled' | 'manual';
  /** Aborts the run's own signal. */
  signal?: AbortSignal;
}
