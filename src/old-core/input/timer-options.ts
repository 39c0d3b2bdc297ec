import { type Duration, readNonzeroDuration } from '../../core/input/duration.js';
import {
  aFunction,
  isObject,
  oneOf,
  readBoolean,
  readOptions,
  wholeNumber,
  withMethods,
} from '../../core/input/readers.js';
import type { Clock } from '../../core/ticking/clock.js';
import { hostClock } from '../ticking/host-clock.js';

/** The options of a `TaskTimer`. */
export interface TaskTimerOptions {
  /** The time between ticks: at least 1 ms, fractions allowed. Default: 1000. */
  interval?: Duration;
  /**
   * `true` (default) keeps ticks on a fixed grid. `'high'` also holds the thread for up to 2 ms to
   * hit it closely. `false` waits one interval after each tick has ended, and never catches up.
   */
  precision?: boolean | 'high';
  /** Puts ticks on multiples of the interval since the epoch. */
  align?: boolean;
  /** How many missed ticks, or calendar times of one task, are replayed. Default: 1000. */
  maxCatchUp?: number;
  /** How many runs may be in flight over all tasks. The rest wait their turn. Default: `Infinity`. */
  concurrency?: number;
  /** Stops the timer on `completed`. */
  stopOnCompleted?: boolean;
  /** Keeps task errors that nobody listens to off the console. */
  silentErrors?: boolean;
  /** Lets the process exit while the timer runs. */
  unref?: boolean;
  /** The source of time. Default: the host's. */
  clock?: Clock;
  /** The source of chance, from 0 up to 1. Default: `Math.random`. */
  random?: () => number;
}

export type TimerSettings = Required<Omit<TaskTimerOptions, 'interval'>> & { interval: number };

export const readClock = withMethods<Clock>('now', 'wallTime', 'sleep');

export const TIMER_READERS = {
  interval: readNonzeroDuration,
  precision: oneOf<boolean | 'high'>(true, false, 'high'),
  align: readBoolean,
  maxCatchUp: wholeNumber(0, true),
  concurrency: wholeNumber(1, true),
  stopOnCompleted: readBoolean,
  silentErrors: readBoolean,
  unref: readBoolean,
  clock: readClock,
  random: aFunction<() => number>(),
};

export function readTimerOptions(input: unknown): TimerSettings {
  const options = readOptions(isObject(input) ? input : { interval: input }, 'TaskTimer', TIMER_READERS);
  return {
    interval: 1000,
    precision: true,
    align: false,
    maxCatchUp: 1000,
    concurrency: Infinity,
    stopOnCompleted: false,
    silentErrors: false,
    unref: false,
    clock: hostClock,
    random: () => Math.random(),
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  };
}
