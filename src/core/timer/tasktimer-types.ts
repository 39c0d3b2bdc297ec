// The types that programs written for tasktimer import. Its `ITaskTimerEvent` is beside `TaskTimer`, which names it.
import type { TaskOptions, TaskTimerOptions } from './task-timer.js';

/** tasktimer's name for a task's options without the `id`. */
export type ITaskBaseOptions = Omit<TaskOptions, 'id'>;

/** tasktimer's name for a timer's options. To give the interval as text, use `TaskTimerOptions`. */
export interface ITaskTimerOptions extends TaskTimerOptions {
  /** The time between ticks, in ms. */
  interval?: number;
}
