import type { RunFacts } from '../running/run-events.js';
import { type Payload, type Payloads, TickEvent, type TickFacts } from '../ticking/tick-events.js';

/** The names of the events. */
export const Event = {
  ...TickEvent,
  COMPLETED: 'completed',
  TASK_ADDED: 'taskAdded',
  TASK_UPDATED: 'taskUpdated',
  TASK_REMOVED: 'taskRemoved',
  TASK: 'task',
  TASK_END: 'taskEnd',
  TASK_ERROR: 'taskError',
  TASK_RETRY: 'taskRetry',
  TASK_SKIPPED: 'taskSkipped',
  TASK_SLOW: 'taskSlow',
  TASK_COMPLETED: 'taskCompleted',
} as const;

/** One of the values of {@link Event}. */
export type Event = (typeof Event)[keyof typeof Event];

/** An event for add-ons alone: a task has started over, which need not have changed any option. */
export const REPLANNED = 'tickwell:replanned';

/** What each event about a task adds to its payload. */
export interface TaskFacts extends RunFacts {
  /** The task has joined the timer. */
  taskAdded: unknown;
  /** An option has changed, `enabled` included. */
  taskUpdated: unknown;
  /** The task has left the timer. */
  taskRemoved: unknown;
  /** The task has completed, and its last run has ended. */
  taskCompleted: unknown;
}

/** What each event about the timer adds to its payload. */
export interface TimerFacts<TTask> extends TickFacts {
  /** All tasks have completed, apart from those with `monitored: false`. */
  completed: unknown;
  /** A listener or another function of yours has thrown. `task` is there if the function belongs to a task. */
  error: { error: Error; task?: TTask };
}

interface AboutTask<TTask> {
  /** The task that it is about. */
  task: TTask;
  /** tasktimer's name for `task`. */
  data: TTask;
}

/** The payload of each event about a task, by name. */
export type TaskPayloads<TTask, TTimer> = {
  [K in keyof TaskFacts]: Payload<K, TTimer, K extends 'taskError' ? TTask : TTimer> & AboutTask<TTask> & TaskFacts[K];
};

/** The payload of each event of a timer, by name. */
export type TimerPayloads<TTask, TTimer> = TaskPayloads<TTask, TTimer> & Payloads<TimerFacts<TTask>, TTimer>;
