/** Keeps some kind of work to a share of the thread's time. It goes by the real clock, whichever the timer has. */
export class Budget {
  readonly #share: number;
  readonly #burst: number;
  /** When all the work done so far will have been paid for. */
  #paidUpAt = 0;

  /** `share` is from 0 to 1. `burst` is the ms of work that may be done at once, after a quiet spell. */
  constructor({ share, burst }: { share: number; burst: number }) {
    this.#share = share;
    this.#burst = burst;
  }

  /** The ms until more work may be done; 0 if it may be done now. */
  get wait(): number {
    return Math.max(0, this.#paidUpAt - this.#burst / this.#share - performance.now());
  }

  /** Does a small piece of work, and counts the time that it takes. */
  spend(work: () => void): void {
    const start = performance.now();
    try {
      work();
    } finally {
      // A piece that seems to take longer has been interrupted, by the garbage collector or another process.
      this.charge(Math.min(performance.now() - start, this.#burst / 4));
    }
  }

  /** Counts so many ms of work that cannot be timed. */
  charge(ms: number): void {
    this.#paidUpAt = Math.max(this.#paidUpAt, performance.now()) + ms / this.#share;
  }
}
