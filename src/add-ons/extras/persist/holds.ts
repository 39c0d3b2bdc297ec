import type { Clock } from '../../../core/ticking/clock.js';

/** The most ms that a run waits for the storage, and for its turn. */
const LONGEST = { write: 5000, turn: 10_000 };

/** What a run may have to wait for before its callback is called. No wait rejects, and none is without end. */
export class Holds {
  readonly #clock: Clock;
  readonly #write: () => Promise<void>;
  #nextWrite: Promise<void> | undefined;
  #lastTurn: Promise<unknown> = Promise.resolve();

  /** `write` stores all records at once. */
  constructor(clock: Clock, write: () => Promise<void>) {
    this.#clock = clock;
    this.#write = write;
  }

  /** Resolves once the records are stored. The calls of one tick share a write. */
  untilStored(): Promise<void> {
    this.#nextWrite ??= Promise.resolve().then(() => {
      this.#nextWrite = undefined;
      return this.#atMost(LONGEST.write, this.#write());
    });
    return this.#nextWrite;
  }

  /** Resolves once the turns that were asked for earlier are over. This one is over when `end` resolves. */
  untilTurn(end: Promise<void>): Promise<void> {
    const earlier = this.#lastTurn;
    this.#lastTurn = earlier.then(() => end);
    return this.#atMost(LONGEST.turn, earlier);
  }

  #atMost(ms: number, promise: Promise<unknown>): Promise<void> {
    return new Promise((resolve) => {
      const cancelSleep = this.#clock.sleep(ms, resolve);
      promise.then(cancelSleep).then(resolve);
    });
  }
}
