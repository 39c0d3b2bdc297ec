import type { DueRun } from '../../due-run.js';
import type { Period } from '../../input/duration.js';
import type { Cadence, Start } from '../cadence.js';
import type { Timeline } from '../timeline.js';

/** Runs that fell due before the task was planned, and start at once. Then the task's own cadence takes over. */
class OverdueRuns implements Cadence {
  readonly unit = 'instant';
  readonly next: number;
  overdueSince: number;
  #count: number;
  readonly #step: number;
  readonly #cadence: Cadence;

  constructor(now: number, { first, step, count }: { first: number; step: number; count: number }, cadence: Cadence) {
    this.next = now;
    this.overdueSince = first;
    this.#step = step;
    this.#count = count;
    this.#cadence = cadence;
  }

  take(timeline: Timeline): DueRun {
    this.#count--;
    this.overdueSince += this.#step;
    return timeline.dueAt(this.next);
  }

  countDue(): number {
    return this.#count;
  }

  upcoming(timeline: Timeline, earliest: number, count: number): number[] {
    const later = this.#cadence.upcoming(timeline, earliest, count);
    return this.next < earliest ? later : [this.next, ...later].slice(0, count);
  }

  successor(): Cadence {
    return this.#count ? this : this.#cadence;
  }
}

/**
 * A cadence whose first run is due at the date `dueAt`. If that has passed, one run stands for all since, and the period
 * starts over. But while the task's `jitter` could still be delaying that run, no time is lost and none moves.
 * `startingAt` makes the cadence from the timer time of its first run.
 */
export function carryOn(
  { timeline: { grid }, task, draw }: Start,
  dueAt: number,
  period: Period,
  startingAt: (time: number, isAfterOverdue: boolean) => Cadence,
): Cadence {
  const time = grid.timeOfDate(dueAt);
  const now = grid.time;
  if (time > now) return startingAt(time, false);
  const step = draw(period);
  const isWithinJitter = now - time <= (task.settings.jitter ?? 0);
  const count = isWithinJitter && step ? Math.floor((now - time) / step) + 1 : 1;
  const following = (isWithinJitter ? time : now) + count * step;
  return new OverdueRuns(now, { first: dueAt, step, count }, startingAt(following, true));
}
