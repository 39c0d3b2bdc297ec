import { aFunction, readBoolean, wholeNumber } from '../input/readers.js';
import {
  readTickerOptions,
  TICKER_READERS,
  type TickerOptions,
  type TickerSettings,
} from '../ticking/ticker-options.js';

/** The options of a `TaskTimer`. */
export interface TaskTimerOptions extends TickerOptions {
  /** How many runs may be in flight over all tasks. The rest wait their turn. Default: `Infinity`. */
  concurrency?: number;
  /** Stops the timer once its tasks have completed. */
  stopOnCompleted?: boolean;
  /** Keeps task errors that nobody listens to off the console. */
  silentErrors?: boolean;
  /** The source of chance, from 0 up to 1. Default: `Math.random`. */
  random?: () => number;
}

/** Those options once they are checked, with their defaults. */
export type TimerSettings = TickerSettings & Required<Omit<TaskTimerOptions, keyof TickerOptions>>;

export const TIMER_READERS = {
  ...TICKER_READERS,
  concurrency: wholeNumber(1, true),
  stopOnCompleted: readBoolean,
  silentErrors: readBoolean,
  random: aFunction<() => number>(),
};

export function readTimerOptions(input: unknown): TimerSettings {
  return readTickerOptions(input, 'TaskTimer', TIMER_READERS, {
    concurrency: Infinity,
    stopOnCompleted: false,
    silentErrors: false,
    random: () => Math.random(),
  });
}
