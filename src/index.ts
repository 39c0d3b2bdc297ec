import type { TaskOptions } from './tasks/options.js';

export { ErrorCode, TaskTimerError } from './errors.js';
export { Event, State } from './events/names.js';
export type { ITaskTimerEvent, TaskEvents, TaskTimerEvents } from './events/payloads.js';
export { type Duration, formatDuration, parseDuration } from './input/duration.js';
export type { TaskTimerOptions, TaskTimerOptions as ITaskTimerOptions } from './input/timer-options.js';
export type { Run } from './running/run.js';
export { Task, type TimeInfo as ITimeInfo } from './task.js';
export { TaskTimer } from './task-timer.js';
export type { Schedule, TaskCallback, TaskOptions, TaskOptions as ITaskOptions } from './tasks/options.js';
export type { Clock } from './time/clock.js';

/** tasktimer's name for a task's options without the `id`. */
export type ITaskBaseOptions = Omit<TaskOptions, 'id'>;
