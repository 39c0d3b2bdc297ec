import { label } from '../../core/input/task-options.js';
import { CORRECTION, catchUpThrough } from '../../core/scheduling/cadence.js';
import { TaskTimerError } from '../../index.js';
import type { Parts } from './member.js';

/** The most occurrences that are offered at once. */
const BATCH = 1000;
/** So many may wait in Redis, or `maxCatchUp` + 1 if that is more. */
const MIN_BACKLOG = 100;

/**
 * Offers whatever has come due since the fleet last offered anything. Going by that mark rather than
 * by this replica's own last time makes a normal run, an outage and a restart one and the same case.
 */
export class Offerer {
  readonly #parts: Parts;
  /** Where to begin if Redis knows nothing of the task. */
  #known: number;

  constructor(parts: Parts) {
    const { extension, plan } = parts;
    this.#parts = parts;
    this.#known = plan.task.at ? plan.task.at.getTime() - 1 : extension.clock.wallTime();
  }

  /** Returns whether nothing that is due is left. */
  async offerDue(): Promise<boolean> {
    const { extension, ledger, plan } = this.#parts;
    const { task, next } = plan;
    const [mark, waiting] = await Promise.all([ledger.offeredThrough(this.#known), ledger.count('waiting')]);
    const now = extension.clock.wallTime();
    if (mark - now > CORRECTION && !task.at) {
      const problem = `the fleet has been at ${new Date(mark).toJSON()}, so a replica's clock is or was wrong`;
      extension.reportError(
        new TaskTimerError('INVALID_DATE_RANGE', `${label(task.id)}: ${problem}. It starts over from now.`),
        task,
      );
      this.#known = now;
      await ledger.startOver();
      return false;
    }
    this.#known = mark;
    const first = next(mark);
    if (first === null || first > now) return true;
    if (waiting >= Math.max(MIN_BACKLOG, extension.maxCatchUp + 1)) return false;

    const keep = task.catchUp === 'all' ? extension.maxCatchUp + 1 : 1;
    const offers = [];
    let after = mark;
    let time: number | null = catchUpThrough(next, first, now, keep).time;
    for (; time !== null && time <= now && offers.length < BATCH; time = next(time)) {
      offers.push({ time, after });
      after = time;
    }
    await ledger.offer(offers);
    this.#known = after;
    return time === null || time > now;
  }
}
