/** The ms of work that may be done at once, after a quiet spell. */
const CAPACITY = 50;
/** A piece of work that seems to take longer has been interrupted, by the garbage collector or another process. */
const LONGEST_PIECE = CAPACITY / 4;

/** Keeps some kind of work to a share of the thread's time. It goes by the real clock, whichever the timer has. */
export class Budget {
  readonly #share: number;
  /** When all the work done so far will have been paid for. */
  #paidUpAt = 0;

  /** `share` is from 0 to 1. */
  constructor(share: number) {
    this.#share = share;
  }

  /** The ms until more work may be done; 0 if it may be done now. */
  get wait(): number {
    return Math.max(0, this.#paidUpAt - CAPACITY / this.#share - performance.now());
  }

  /** Does a small piece of work, and counts the time that it takes. */
  spend(work: () => void): void {
    const start = performance.now();
    try {
      work();
    } finally {
      this.charge(Math.min(performance.now() - start, LONGEST_PIECE));
    }
  }

  /** Counts so many ms of work that cannot be timed. */
  charge(ms: number): void {
    this.#paidUpAt = Math.max(this.#paidUpAt, performance.now()) + ms / this.#share;
  }
}
