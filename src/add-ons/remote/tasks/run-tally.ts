import type { Run } from '../../../index.js';
import type { LastRun } from '../protocol.js';
import { errorLineOf, LETTERS, lastRunOf, type Past, RECENT_RUNS } from './health.js';

/** The digit of each outcome. 0 stands for no run. */
const SUCCEEDED = 1;
const FAILED = 2;
const ABORTED = 3;
const BASE = 4;
const MODULUS = BASE ** RECENT_RUNS;

function newestOf(digits: number): LastRun['outcome'] {
  const digit = digits % BASE;
  return digit === SUCCEEDED ? 'succeeded' : digit === FAILED ? 'failed' : 'aborted';
}

/**
 * How one task's runs have ended. A success only overwrites numbers: with an object or a string for each run, the
 * garbage collector took several times as long as the runs did.
 */
export class RunTally {
  /** One digit for each run. The newest is the lowest. */
  #digits = 0;
  #latestStart = -Infinity;
  #longest = -Infinity;
  readonly #last = { number: 0, startedAt: NaN, duration: NaN, attempt: 0 };
  #error: string | undefined;

  /** Counts a run that has ended, unless it was the last to be counted. */
  add({ number, startedAt, duration = 0, attempt, error, aborted }: Run): void {
    if (number === this.#last.number && startedAt === this.#last.startedAt) return;
    const digit = error !== undefined ? FAILED : aborted ? ABORTED : SUCCEEDED;
    this.#digits = (this.#digits * BASE + digit) % MODULUS;
    this.#latestStart = Math.max(this.#latestStart, startedAt);
    if (digit === SUCCEEDED) this.#longest = Math.max(this.#longest, duration);
    this.#last.number = number;
    this.#last.startedAt = startedAt;
    this.#last.duration = duration;
    this.#last.attempt = attempt;
    this.#error = digit === FAILED ? errorLineOf(error) : undefined;
  }

  /** Counts a run that has ended, if it started after all those that have been counted. */
  addIfNew(run: Run): void {
    if (run.startedAt > this.#latestStart) this.add(run);
  }

  get past(): Past {
    if (!this.#digits) return {};
    let recent = '';
    for (let rest = this.#digits; rest > 0; rest = Math.floor(rest / BASE)) recent += LETTERS[newestOf(rest)];
    const longest = this.#longest < 0 ? undefined : this.#longest;
    return { lastRun: lastRunOf(newestOf(this.#digits), this.#last, this.#error), recent, longest };
  }
}
