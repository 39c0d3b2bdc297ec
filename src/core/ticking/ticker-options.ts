import { type Duration, readNonzeroDuration } from '../input/duration.js';
import { isObject, oneOf, type Reader, readBoolean, readOptions, readSignal, wholeNumber } from '../input/readers.js';
import { type Clock, readClock } from './clock.js';
import { hostClock } from './host-clock.js';

/** The options of a `Ticker`. A `TaskTimer` has them too. */
export interface TickerOptions {
  /** The time between ticks: at least 1 ms, fractions allowed. Default: 1000. */
  interval?: Duration;
  /**
   * `true` (default): tick n is due n intervals after the start. `'high'` also holds the thread for up to 2 ms,
   * to hit that time closely. `false` waits one interval after each tick has ended, and never catches up.
   */
  precision?: boolean | 'high';
  /** Puts ticks on round times: on the full second, if the interval is 1 s. */
  align?: boolean;
  /**
   * How many overdue ticks are replayed after a stall. Older ones are reported as `missed`. It also limits the overdue
   * times of a `schedule`. Default: 1000.
   */
  maxCatchUp?: number;
  /** Lets the process exit while the timer runs. */
  unref?: boolean;
  /** Turns an error that no listener takes, or that an `error` listener throws, into an uncaught exception. */
  rethrow?: boolean;
  /** An abort stops a `Ticker`, and shuts a `TaskTimer` down. After that, `start()` does nothing. */
  signal?: AbortSignal;
  /** The source of time. Default: the host's. */
  clock?: Clock;
}

/** Those options once they are checked, with their defaults. */
export type TickerSettings = Required<Omit<TickerOptions, 'interval' | 'signal'>> & {
  interval: number;
  signal?: AbortSignal;
};

export const TICKER_READERS = {
  interval: readNonzeroDuration,
  precision: oneOf<boolean | 'high'>(true, false, 'high'),
  align: readBoolean,
  maxCatchUp: wholeNumber(0, true),
  unref: readBoolean,
  rethrow: readBoolean,
  signal: readSignal,
  clock: readClock,
};

/** Reads a constructor's argument, which is an interval or options. `defaults` are those of the further `readers`. */
export function readTickerOptions<More>(
  input: unknown,
  owner: string,
  readers: Record<string, Reader<unknown>>,
  defaults: More,
): TickerSettings & More {
  const options = readOptions(isObject(input) ? input : { interval: input }, owner, readers);
  return {
    interval: 1000,
    precision: true,
    align: false,
    maxCatchUp: 1000,
    unref: false,
    rethrow: false,
    clock: hostClock(),
    ...defaults,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  };
}
