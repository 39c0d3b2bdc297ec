import { type DateInput, readDate } from '../../core/input/date.js';
import { readDuration } from '../../core/input/duration.js';
import { aFunction, readBoolean, readOptions } from '../../core/input/readers.js';
import { type Backoff, backoffDelay, readBackoff } from '../../core/running/policies/backoff.js';
import { readClock } from '../../core/ticking/clock.js';
import { hostClock } from '../../core/ticking/host-clock.js';
import { markRaw } from '../../core/ticking/host-protocols.js';
import type { Clock, Duration, TaskOptions } from '../../index.js';

interface CooldownOptions {
  /** After n failures in a row, the wait is period × factorⁿ up to `max`, or what the function returns. */
  backoff?: TaskOptions['backoff'];
  /** When the work last ended. Without it, the gate starts open. */
  lastRunAt?: DateInput | null;
  /** The source of time. Default: the host's. */
  clock?: Clock;
}

/** A gate for code with its own loop: it opens once the last run has ended and a period has passed. */
export class Cooldown {
  readonly #period: number;
  readonly #backoff: Backoff | undefined;
  readonly #clock: Clock;
  /** The current wait: the period, or longer after failures. */
  #wait: number;
  /** Monotonic time. */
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

  /** The ms left of the wait; 0 once it is over. */
  get remaining(): number {
    return Math.max(0, this.#waitingSince + this.#wait - this.#clock.now());
  }

  /** Starts a run if the gate is open, or with `force`, and says whether it did. Call `finish()` afterwards. */
  tryStart(options?: { force?: boolean }): boolean {
    const { force } = readOptions(options ?? {}, 'tryStart', { force: readBoolean });
    if (!force && (this.running || this.remaining)) return false;
    this.#inFlight++;
    return true;
  }

  /** Ends a run, and starts the wait. */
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

  /** Runs `work` if the gate is open, and settles as it does. Resolves with `undefined` if the gate is shut. */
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

  /** Starts the wait over, to debounce. */
  touch(): void {
    this.#waitingSince = this.#clock.now();
  }
}
