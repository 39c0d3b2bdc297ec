export type { DateInput } from './core/input/date.js';
export { type Duration, type DurationRange, formatDuration, parseDuration } from './core/input/duration.js';
export { ErrorCode, TaskTimerError } from './core/input/errors.js';
export type { Schedule } from './core/input/schedule.js';
export type { Retry } from './core/running/policies/retry.js';
export type { Run, RunJSON } from './core/running/run.js';
export type { SkipReason } from './core/running/run-events.js';
export type { TimeInfo, TimeInfo as ITimeInfo } from './core/ticking/base-ticker.js';
export type { Clock } from './core/ticking/clock.js';
export { State } from './core/ticking/tick-events.js';
export { Ticker, type TickerEvents, type TickerJSON } from './core/ticking/ticker.js';
export type { TickerOptions } from './core/ticking/ticker-options.js';
export type { TaskJSON } from './core/timer/base-task.js';
export { Event } from './core/timer/events.js';
export {
  type ITaskTimerEvent,
  Task,
  type TaskCallback,
  type TaskEvents,
  type TaskOptions,
  type TaskOptions as ITaskOptions,
  TaskTimer,
  type TaskTimerEvents,
  type TaskTimerJSON,
  type TaskTimerOptions,
} from './core/timer/task-timer.js';
export type { ITaskBaseOptions, ITaskTimerOptions } from './core/timer/tasktimer-types.js';
