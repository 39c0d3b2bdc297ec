import { setTimeout as sleep } from 'node:timers/promises';

/** So many tasks of a replica may be at Redis at once to offer, claim or check. */
const MAX_AT_ONCE = 50;
/** Replicas wait for up to so many ms, at random, before they claim. Else the same one would always be first. */
const CLAIM_SPREAD = 5;
/** They also wait a ms for each job that they hold, up to so many, so that runs go to those with the fewest. */
const MAX_LOAD_DELAY = 20;

/**
 * Paces the work that begins a run. When thousands of tasks are due together, a replica starts on a few at a time and
 * leaves the rest to whoever is free first. What it has begun is then quick, however far the fleet is behind.
 */
export class Turns {
  readonly #countHeldJobs: () => number;
  /** Those that are being served, in random order, so that replicas seldom go for the same task. */
  #round: (() => void)[] = [];
  /** Those that came later. They wait for the next round, so that none waits for ever. */
  #nextRound: (() => void)[] = [];
  #taken = 0;
  #claimDelay: Promise<void> | undefined;

  constructor(countHeldJobs: () => number) {
    this.#countHeldJobs = countHeldJobs;
  }

  async take<T>(work: () => Promise<T>): Promise<T> {
    if (this.#taken < MAX_AT_ONCE) this.#taken++;
    else await new Promise<void>((resolve) => this.#nextRound.push(resolve));
    try {
      return await work();
    } finally {
      this.#passOn();
    }
  }

  /** Gives the other replicas a fair chance to claim first. */
  beforeClaim(): Promise<void> {
    this.#claimDelay ??= sleep(Math.random() * CLAIM_SPREAD + Math.min(this.#countHeldJobs(), MAX_LOAD_DELAY)).then(
      () => {
        this.#claimDelay = undefined;
      },
    );
    return this.#claimDelay;
  }

  #passOn(): void {
    if (!this.#round.length) [this.#round, this.#nextRound] = [this.#nextRound, this.#round];
    const index = Math.floor(Math.random() * this.#round.length);
    const [start] = this.#round.splice(index, 1);
    if (start) start();
    else this.#taken--;
  }
}
