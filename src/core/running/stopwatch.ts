import type { DueRun } from '../due-run.js';
import type { Clock } from '../ticking/clock.js';

/**
 * Reads the clock for the start and the end of runs. Reading it costs as much as all the rest of a short run, so
 * where runs of one tick follow each other with nothing in between, the end of one is the start of the next.
 */
export class Stopwatch {
  /** The last reading, in monotonic time. */
  now = 0;
  /** The due run for which it still holds, because no code of the user's has run since. */
  holdsFor: DueRun | undefined;
  readonly #clock: Clock;
  #wallTime = 0;
  #wallTimeAt = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** The last reading, in epoch ms. */
  get date(): number {
    return this.#wallTime + Math.floor(this.now - this.#wallTimeAt);
  }

  readWithDate(): void {
    this.#wallTime = this.#clock.wallTime();
    this.#wallTimeAt = this.read();
  }

  read(): number {
    this.now = this.#clock.now();
    return this.now;
  }
}
