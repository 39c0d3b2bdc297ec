export {
  type Countdown,
  type CountdownJSON,
  type CountdownOptions,
  type CountdownValue,
  countdown,
} from './countdown.js';
export { type EveryOptions, type EveryRun, every } from './every.js';
export { formatClock } from './format-clock.js';
export type { Live } from './live.js';
export { type NowOptions, now } from './now.js';
export { type Poll, type PollOptions, type PollPeriod, type PollValue, poll } from './poll.js';
export {
  type Stopwatch,
  type StopwatchJSON,
  type StopwatchOptions,
  type StopwatchValue,
  stopwatch,
} from './stopwatch.js';
