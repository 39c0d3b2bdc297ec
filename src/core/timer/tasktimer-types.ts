// The types that programs written for tasktimer import.
import type { Event } from './events.js';
import type { Task, TaskOptions, TaskTimer } from './task-timer.js';

/** The part of any payload that tasktimer describes. */
export interface ITaskTimerEvent {
  name: Event;
  source: TaskTimer | Task;
  data?: Task;
  error?: Error;
}

/** tasktimer's name for a task's options without the `id`. */
export type ITaskBaseOptions = Omit<TaskOptions, 'id'>;
