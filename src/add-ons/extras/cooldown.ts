import { type DateInput, readDate } from '../../core/input/date.js';
import { readDuration } from '../../core/input/duration.js';
import { aFunction, readBoolean, readOptions } from '../../core/input/readers.js';
import { type Backoff, backoffDelay, readBackoff } from '../../core/running/policies/backoff.js';
import { readClock } from '../../core/ticking/clock.js';
import { hostClock } from '../../core/ticking/host-clock.js';
import { markRaw } from '../../core/ticking/host-protocols.js';
import type { Clock, Duration, TaskOptions } from '../../index.js';

/** The options of a `Cooldown`. */
export interface CooldownOptions {
  /**
   * Makes the wait longer after failures. Each failure in a row multiplies it by `factor`, up to `max`.
   * A function is given the number of failures in a row, and returns the wait.
   */
  backoff?: TaskOptions['backoff'];
  /** When the work last ended. Without it, the first run may start at once. */
  lastRunAt?: DateInput | null;
  /** The source of time. Default: the host's. */
  clock?: Clock;
}

/**
 * Keeps a rest between the runs of work that you start yourself, without a timer. A run may start only when the last
 * one has ended and the period has passed since.
 *
 * @example
 * const cooldown = new Cooldown('30s');
 * button.onclick = () => cooldown.run(refresh);
 */
export class Cooldown {
  readonly #period: number;
  readonly #backoff: Backoff | undefined;
  readonly #clock: Clock;
  /** The current wait: the period, or longer after failures. */
  #wait: number;
  /** When the wait began, in monotonic time. */
  #waitingSince = -Infinity;
  #inFlight = 0;
  #failures = 0;

  static {
    markRaw(Cooldown.prototype);
  }

  constructor(period: Duration, options?: CooldownOptions) {
    const readers = { backoff: readBackoff, lastRunAt: readDate, clock: readClock };
    const { backoff, lastRunAt, clock = hostClock() } = readOptions(options ?? {}, 'Cooldown', readers);
    this.#wait = this.#period = readDuration(period, 'Cooldown: period');
    this.#backoff = backoff;
    this.#clock = clock;
    if (lastRunAt !== undefined) this.#waitingSince = clock.now() - Math.max(0, clock.wallTime() - lastRunAt);
  }

  /** Whether a run has started and not finished. */
  get running(): boolean {
    return this.#inFlight > 0;
  }

  /** How many ms of the wait are left. It is 0 once the wait is over. */
  get remaining(): number {
    return Math.max(0, this.#waitingSince + this.#wait - this.#clock.now());
  }

  /**
   * Returns `true` if a run may start now, and counts it as running until you call `finish()`.
   * With `force`, it always may.
   */
  tryStart(options?: { force?: boolean }): boolean {
    const { force } = readOptions(options ?? {}, 'tryStart', { force: readBoolean });
    if (!force && (this.running || this.remaining)) return false;
    this.#inFlight++;
    return true;
  }

  /** Ends a run, and starts the wait. Pass `failed: true` to count it as a failure for `backoff`. */
  finish(options?: { failed?: boolean }): void {
    const { failed } = readOptions(options ?? {}, 'finish', { failed: readBoolean });
    this.#inFlight = Math.max(0, this.#inFlight - 1);
    this.#failures = failed ? this.#failures + 1 : 0;
    this.#wait = this.#period;
    this.touch();
    if (failed && this.#backoff) {
      this.#wait = Math.max(this.#period, backoffDelay(this.#backoff, this.#failures, this.#period, 'Cooldown'));
    }
  }

  /** Calls `work` if a run may start now, and gives its result or its error. Otherwise it resolves with `undefined`. */
  async run<T>(work: () => T | PromiseLike<T>): Promise<T | undefined> {
    aFunction()(work, 'run: its argument');
    if (!this.tryStart()) return undefined;
    let failed = true;
    try {
      const result = await work();
      failed = false;
      return result;
    } finally {
      this.finish({ failed });
    }
  }

  /** Starts the wait over without a run. Call it on each keystroke, for example, to wait until the typing stops. */
  touch(): void {
    this.#waitingSince = this.#clock.now();
  }
}
