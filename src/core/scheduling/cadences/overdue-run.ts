import type { DueRun } from '../../due-run.js';
import type { Cadence } from '../cadence.js';
import type { Timeline } from '../timeline.js';

/** One run, at once, for all that fell due before the task was planned. Then the task's own cadence takes over. */
class OverdueRun implements Cadence {
  readonly unit = 'instant';
  readonly isOverdue = true;
  readonly next: number;
  readonly #cadence: Cadence;

  constructor(now: number, cadence: Cadence) {
    this.next = now;
    this.#cadence = cadence;
  }

  take(timeline: Timeline): DueRun {
    return timeline.dueAt(this.next);
  }

  countDue(): number {
    return 1;
  }

  upcoming(timeline: Timeline, earliest: number, count: number): number[] {
    const later = this.#cadence.upcoming(timeline, earliest, count);
    return this.next < earliest ? later : [this.next, ...later].slice(0, count);
  }

  successor(): Cadence {
    return this.#cadence;
  }
}

/**
 * A cadence whose first run is due at the date `dueAt`. If that has passed, the run happens at once, and the period
 * starts over. `startingAt` makes the cadence from the timer time of its first run.
 */
export function carryOn(
  { grid }: Timeline,
  dueAt: number,
  period: () => number,
  startingAt: (time: number, isAfterOverdue: boolean) => Cadence,
): Cadence {
  const now = grid.time;
  const time = grid.timeOfDate(dueAt);
  return time > grid.time ? startingAt(time, false) : new OverdueRun(now, startingAt(now + period(), true));
}
