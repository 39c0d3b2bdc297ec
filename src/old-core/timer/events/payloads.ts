import type { Run } from '../../running/run.js';
import type { Task } from '../task.js';
import type { TaskTimer } from '../task-timer.js';
import type { Event } from './names.js';

export type SkipReason = 'overlap' | 'late' | 'condition' | 'backoff' | 'cancelled';

/** What each event about a task adds to its payload. */
interface TaskFacts {
  /** The task has joined the timer. */
  taskAdded: unknown;
  /** An option has changed, `enabled` included. */
  taskUpdated: unknown;
  /** The task has left the timer. */
  taskRemoved: unknown;
  /** A run begins. */
  task: { run: Run };
  /** A run has ended, in whatever way. */
  taskEnd: { run: Run };
  /** A run has failed. Its `taskEnd` follows. */
  taskError: { run: Run; error: Error };
  /** So many due runs did not start. */
  taskSkipped: { reason: SkipReason; count: number };
  /** A run has taken longer than `warnAfter`. */
  taskSlow: { run: Run };
  /** The task has completed, and its last run has ended. */
  taskCompleted: unknown;
}

/** What each event about the timer adds to its payload. */
interface TimerFacts {
  /** Tick number `tick` is here, `lateness` ms after it was due. `replayed`: a later one is due already. */
  tick: { tick: number; lateness: number; replayed: boolean };
  /** So many ticks were dropped. */
  missed: { count: number };
  /** Calendar time has moved against timer time, by so many ms. */
  clockJump: { by: number };
  /** The timer has started, at tick 0. */
  started: unknown;
  /** The timer has paused. */
  paused: unknown;
  /** The timer goes on after a pause. */
  resumed: unknown;
  /** The timer has stopped. */
  stopped: unknown;
  /** The timer is idle again, and has no tasks. */
  reset: unknown;
  /** The last monitored task has completed. */
  completed: unknown;
  /** A listener or another hook has thrown. `task` is there if it was a task's. */
  error: { error: Error; task?: Task };
}

export type Facts = TaskFacts & TimerFacts;

interface Payload<TName> {
  /** The name of the event. */
  name: TName;
  /** The timer that emitted it. */
  timer: TaskTimer;
  /** tasktimer's name for `timer`, and on `taskError` for `task`. */
  source: TName extends 'taskError' ? Task : TaskTimer;
}

interface AboutTask<TData> {
  /** The task that it is about. */
  task: Task<TData>;
  /** tasktimer's name for `task`. */
  data: Task<TData>;
}

/** The payload of each event about a task, by name. */
export type TaskEvents<TData = unknown> = { [K in keyof TaskFacts]: Payload<K> & AboutTask<TData> & TaskFacts[K] };

/** The payload of each event, by name. */
export type TaskTimerEvents = TaskEvents & { [K in keyof TimerFacts]: Payload<K> & TimerFacts[K] };

export type Listeners = { [K in keyof TaskTimerEvents]: [event: TaskTimerEvents[K]] };

/** The part of any payload that tasktimer describes. */
export interface ITaskTimerEvent {
  name: Event;
  source: TaskTimer | Task;
  data?: Task;
  error?: Error;
}
