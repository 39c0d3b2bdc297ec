// A replica's clock is wrong if it is two against one: Redis's clock, and another replica that agrees with that. Redis's
// alone proves nothing. So each replica that agrees with Redis confirms its time in a key, which the others read.
import { randomUUID } from 'node:crypto';
import { type Clock, TaskTimerError } from '../../../index.js';
import type { Client } from './address.js';

/** Clocks agree within so many ms, and differ beyond twice as many. */
const AGREEMENT = 5000;
/** The ms for which a confirmation counts. */
const CONFIRMATION = 10_000;
/** A wrong replica takes no runs for so many comparisons after that, since the others may be just reconnecting. */
const PATIENCE = 5;
/** After so many confirmations by one replica, a wrong one knows that it is, and has stopped. */
const SETTLED = 3;
/** The ms by which a task may be ahead of a replica that cannot tell whose clock is right. */
const MAX_AHEAD_IN_DOUBT = 3 * 3_600_000;

/** Gives Redis's time, 1 if this replica confirms it, and how many do in all. It gives nothing if `TIME` is denied. */
const COMPARE = `
local key, replica, itsTime, time = KEYS[1], ARGV[1], tonumber(ARGV[2]), redis.pcall('TIME')
if time.err then return {} end
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local confirms = itsTime and math.abs(now - itsTime) <= ${AGREEMENT}
if not confirms then redis.call('ZREM', key, replica)
elseif redis.call('ZADD', key, now, replica) == 1 then redis.call('ZREMRANGEBYSCORE', key, 0, now - ${CONFIRMATION}) end
return { now, confirms and 1 or 0, redis.call('ZCOUNT', key, now - ${CONFIRMATION}, now) }`;

interface Parts {
  client: Client;
  key: string;
  clock: Clock;
  reportError(error: Error): void;
}

export class FleetClock {
  readonly #parts: Parts;
  readonly #replicaId = randomUUID();
  /** Redis's time less `performance.now()`, by which a jump of this replica's clock shows at once. */
  #offset = Number.NaN;
  /** For how many more comparisons Redis's time counts as confirmed. */
  #confirmedFor = 0;
  /** In how many comparisons in a row this replica has confirmed it. */
  #confirmations = 0;
  #hasReported = false;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get isWrong(): boolean {
    return this.#confirmedFor > 0 && Math.abs(this.#skew) > 2 * AGREEMENT;
  }

  /** A task that is more than so many ms ahead was put there by a wrong clock. */
  get maxAhead(): number {
    if (this.#confirmations >= SETTLED) return 3 * AGREEMENT;
    return Math.abs(this.#skew) <= AGREEMENT ? Infinity : MAX_AHEAD_IN_DOUBT;
  }

  /** This replica's time or, if that is wrong, Redis's. */
  now(): number {
    return Math.floor(this.isWrong ? performance.now() + this.#offset : this.#parts.clock.wallTime());
  }

  /** To be called every few seconds. Resolves with whether this replica may now do more than before. */
  async compare({ mayConfirm }: { mayConfirm: boolean }): Promise<boolean> {
    const { client, key, clock, reportError } = this.#parts;
    const sentAt = performance.now();
    // A clock that is known to be ahead would seem to agree if the command were held up for just as long.
    const ownTime = !mayConfirm || this.#skew > AGREEMENT ? '' : clock.wallTime();
    const [time, own = 0, all = 0] = (await client.eval(COMPARE, 1, key, this.#replicaId, ownTime)) as number[];
    if (performance.now() - sentAt > AGREEMENT) return false;
    const wasWrong = this.isWrong;
    this.#offset = Number(time) - performance.now();
    this.#confirmations = own ? this.#confirmations + 1 : 0;
    // Its own word holds only until the next comparison, or a replica that is alone would stop itself.
    if (all > own) this.#confirmedFor = PATIENCE;
    else this.#confirmedFor = wasWrong ? this.#confirmedFor - 1 : own;
    if (this.isWrong && !this.#hasReported) reportError(wrongClock(this.#skew));
    this.#hasReported = this.isWrong || (this.#hasReported && !own);
    return (wasWrong && !this.isWrong) || this.#confirmations === SETTLED;
  }

  /** It is `NaN` while Redis's time is not known. */
  get #skew(): number {
    return this.#parts.clock.wallTime() - performance.now() - this.#offset;
  }
}

function wrongClock(skew: number): TaskTimerError {
  const distance = `${Math.round(Math.abs(skew) / 1000)} s ${skew > 0 ? 'ahead of' : 'behind'}`;
  const problem = `this replica's clock is wrong. It is ${distance} Redis's, which another replica has confirmed`;
  return new TaskTimerError('INVALID_DATE_RANGE', `The fleet: ${problem}. It takes no runs until that is mended.`);
}
