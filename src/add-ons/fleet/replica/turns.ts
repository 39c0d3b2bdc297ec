import { setTimeout as sleep } from 'node:timers/promises';

/** So many tasks of a replica may be at Redis at once to offer, claim or check. */
const MAX_AT_ONCE = 50;
/** Replicas wait for up to so many ms, at random, before they claim. Else the same one would always be first. */
const CLAIM_SPREAD = 5;
/** They also wait a ms for each job that they hold, up to so many, so that runs go to those with the fewest. */
const MAX_LOAD_DELAY = 20;

/** What waits for a turn. It is the task itself, not a promise: thousands wait long enough for that to cost memory. */
export interface TurnTaker {
  /** Does whatever is needed by then. It never rejects. */
  takeTurn(): Promise<void>;
}

/**
 * Paces the work that begins a run. When thousands of tasks are due together, a replica starts on a few at a time and
 * leaves the rest to whoever is free first. What it has begun is then quick, however far the fleet is behind.
 */
export class Turns {
  /** Those that are being served, in random order, so that replicas seldom go for the same task. */
  #round: TurnTaker[] = [];
  /** Those that came later. They wait for the next round, so that none waits for ever. */
  #nextRound: TurnTaker[] = [];
  #underWay = 0;
  #heldJobs = 0;
  #claimDelay: Promise<void> | undefined;

  request(taker: TurnTaker): void {
    this.#nextRound.push(taker);
    if (this.#underWay < MAX_AT_ONCE) this.#serve();
  }

  /** Counts a job as held until the work on it has ended. */
  whileHolding<T>(work: Promise<T>): Promise<T> {
    this.#heldJobs++;
    return work.finally(() => this.#heldJobs--);
  }

  /** Gives the other replicas a fair chance to claim first. While tasks wait for a turn, they have it anyway. */
  beforeClaim(): Promise<void> | undefined {
    if (this.#underWay === MAX_AT_ONCE) return undefined;
    this.#claimDelay ??= sleep(Math.random() * CLAIM_SPREAD + Math.min(this.#heldJobs, MAX_LOAD_DELAY)).then(() => {
      this.#claimDelay = undefined;
    });
    return this.#claimDelay;
  }

  async #serve(): Promise<void> {
    this.#underWay++;
    for (let taker = this.#pickNext(); taker; taker = this.#pickNext()) await taker.takeTurn();
    this.#underWay--;
  }

  #pickNext(): TurnTaker | undefined {
    if (!this.#round.length) [this.#round, this.#nextRound] = [this.#nextRound, this.#round];
    return this.#round.splice(Math.floor(Math.random() * this.#round.length), 1)[0];
  }
}
