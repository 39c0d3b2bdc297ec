import { withMethods } from '../input/readers.js';

/** Everything a timer asks of its host. Pass your own as the `clock` option. */
export interface Clock {
  /** Monotonic time in ms, from any origin. */
  now(): number;
  /** Calendar time in ms since the epoch. */
  wallTime(): number;
  /**
   * Calls `wake` once, after about `ms`, and returns a function that cancels the call.
   * 0 ms means the next macrotask. Waking early or late, and ignoring the hints, are allowed.
   */
  sleep(ms: number, wake: () => void, hints?: { unref?: boolean; precise?: boolean }): () => void;
}

export type Cancel = () => void;

export const readClock = /* @__PURE__ */ withMethods<Clock>('now', 'wallTime', 'sleep');
