import { aFunction, readBoolean, wholeNumber } from '../input/readers.js';
import type { Wrap } from '../running/wrap.js';
import {
  readTickerOptions,
  TICKER_READERS,
  type TickerOptions,
  type TickerSettings,
} from '../ticking/ticker-options.js';

/** The options of a `TaskTimer`. `TTask` is the `Task` that `wrap` gets. */
export interface OptionsOfTimer<TTask> extends TickerOptions {
  /** How many runs may be in flight over all tasks. The rest wait their turn. Default: `Infinity`. */
  concurrency?: number;
  /** Stops the timer once its tasks have completed. */
  stopOnCompleted?: boolean;
  /** Keeps task errors that nobody listens to off the console. */
  silentErrors?: boolean;
  /** The source of chance, from 0 up to 1. Default: `Math.random`. */
  random?: () => number;
  /**
   * Is called around each attempt of every task, and must call `next()`. That calls the callback, and gives a promise
   * that settles as the attempt does, a timeout included. It is the place for a span, a heartbeat or an async context.
   */
  wrap?: Wrap<TTask>;
}

/** Those options once they are checked, with their defaults. */
export type TimerSettings = TickerSettings &
  Required<Omit<OptionsOfTimer<unknown>, keyof TickerOptions | 'wrap'>> & { wrap?: Wrap<unknown> };

export const TIMER_READERS = {
  ...TICKER_READERS,
  concurrency: wholeNumber(1, true),
  stopOnCompleted: readBoolean,
  silentErrors: readBoolean,
  random: aFunction<() => number>(),
  wrap: aFunction<Wrap<unknown>>(),
};

export function readTimerOptions(input: unknown): TimerSettings {
  return readTickerOptions(input, 'TaskTimer', TIMER_READERS, {
    concurrency: Infinity,
    stopOnCompleted: false,
    silentErrors: false,
    random: () => Math.random(),
  });
}
