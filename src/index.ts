import type { TaskOptions } from './core/timer/options.js';

export { type Duration, formatDuration, parseDuration } from './core/input/duration.js';
export { ErrorCode, TaskTimerError } from './core/input/errors.js';
export type { TaskTimerOptions, TaskTimerOptions as ITaskTimerOptions } from './core/input/timer-options.js';
export type { Run } from './core/running/run.js';
export type { Clock } from './core/ticking/clock.js';
export { Event, State } from './core/timer/events/names.js';
export type { ITaskTimerEvent, TaskEvents, TaskTimerEvents } from './core/timer/events/payloads.js';
export type { Schedule, TaskCallback, TaskOptions, TaskOptions as ITaskOptions } from './core/timer/options.js';
export { Task, type TimeInfo as ITimeInfo } from './core/timer/task.js';
export { TaskTimer } from './core/timer/task-timer.js';

/** tasktimer's name for a task's options without the `id`. */
export type ITaskBaseOptions = Omit<TaskOptions, 'id'>;
