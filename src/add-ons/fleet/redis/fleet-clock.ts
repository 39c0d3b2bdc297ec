// A replica's clock is wrong if it is two against one: Redis's clock, and a replica that agrees with that. Redis's alone
// proves nothing. So each replica that agrees with Redis confirms its time in a key, which the others read.
import { type Clock, TaskTimerError } from '../../../index.js';
import type { Client } from './address.js';

/** Clocks agree within so many ms, and differ beyond twice as many. */
const AGREEMENT = 5000;
/** The ms for which a confirmation counts. */
const CONFIRMATION = 10_000;
/** A wrong replica takes no runs for so many comparisons after that, since the others may be just reconnecting. */
const PATIENCE = 5;
/** After so many comparisons by a replica that agrees, a wrong one knows that it is, and has stopped. */
const SETTLED = 3;
/** The ms by which a task may be ahead of a replica that cannot tell whose clock is right. */
const MAX_AHEAD_IN_DOUBT = 3 * 3_600_000;

const COMPARE = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
if math.abs(now - ARGV[1]) > ${AGREEMENT} then return { now, tonumber(redis.call('GET', KEYS[1]) or 0) } end
redis.call('SET', KEYS[1], now, 'PX', ${CONFIRMATION})
return { now, now }`;

interface Parts {
  client: Client;
  key: string;
  clock: Clock;
  reportError(error: Error): void;
}

export class FleetClock {
  readonly #parts: Parts;
  /** Redis's time less `performance.now()`, by which a jump of this replica's clock shows at once. */
  #offset = 0;
  /** For how many more comparisons Redis's time counts as confirmed. */
  #confirmedFor = 0;
  /** In how many comparisons in a row this replica has agreed with Redis. */
  #agreements = 0;
  #hasReported = false;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get isWrong(): boolean {
    return this.#confirmedFor > 0 && Math.abs(this.#skew) > 2 * AGREEMENT;
  }

  /** A task that is more than so many ms ahead was put there by a wrong clock. */
  get maxAhead(): number {
    if (!this.#agreements) return MAX_AHEAD_IN_DOUBT;
    return this.#agreements >= SETTLED ? 3 * AGREEMENT : Infinity;
  }

  /** This replica's time or, if that is wrong, Redis's. */
  now(): number {
    return Math.floor(this.isWrong ? performance.now() + this.#offset : this.#parts.clock.wallTime());
  }

  /** To be called every few seconds. Resolves with whether this replica may now do more than before. */
  async compare(): Promise<boolean> {
    const { client, key, clock, reportError } = this.#parts;
    const sentAt = performance.now();
    const [time, confirmedAt] = (await client.eval(COMPARE, 1, key, clock.wallTime())) as [number, number];
    if (performance.now() - sentAt > AGREEMENT) return false;
    const wasWrong = this.isWrong;
    this.#offset = time - performance.now();
    this.#agreements = time === confirmedAt && !this.isWrong ? this.#agreements + 1 : 0;
    if (Math.abs(time - confirmedAt) < CONFIRMATION) this.#confirmedFor = PATIENCE;
    else this.#confirmedFor = wasWrong ? this.#confirmedFor - 1 : 0;
    if (this.isWrong && !this.#hasReported) reportError(wrongClock(this.#skew));
    this.#hasReported = this.isWrong || (this.#hasReported && !this.#agreements);
    return (wasWrong && !this.isWrong) || this.#agreements === SETTLED;
  }

  get #skew(): number {
    return this.#parts.clock.wallTime() - performance.now() - this.#offset;
  }
}

function wrongClock(skew: number): TaskTimerError {
  const distance = `${Math.round(Math.abs(skew) / 1000)} s ${skew > 0 ? 'ahead of' : 'behind'}`;
  const problem = `this replica's clock is wrong. It is ${distance} Redis's, which a replica has confirmed`;
  return new TaskTimerError('INVALID_DATE_RANGE', `The fleet: ${problem}. It takes no runs until that is mended.`);
}
