import type { TaskOptions } from './old-core/timer/options.js';

export { type Duration, formatDuration, parseDuration } from './core/input/duration.js';
export { ErrorCode, TaskTimerError } from './core/input/errors.js';
export type { Clock } from './core/ticking/clock.js';
export type { TaskTimerOptions, TaskTimerOptions as ITaskTimerOptions } from './old-core/input/timer-options.js';
export type { Run } from './old-core/running/run.js';
export { Event, State } from './old-core/timer/events/names.js';
export type { ITaskTimerEvent, TaskEvents, TaskTimerEvents } from './old-core/timer/events/payloads.js';
export type { Schedule, TaskCallback, TaskOptions, TaskOptions as ITaskOptions } from './old-core/timer/options.js';
export { Task, type TimeInfo as ITimeInfo } from './old-core/timer/task.js';
export { TaskTimer } from './old-core/timer/task-timer.js';

/** tasktimer's name for a task's options without the `id`. */
export type ITaskBaseOptions = Omit<TaskOptions, 'id'>;
