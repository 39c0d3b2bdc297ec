import type { DueRun } from '../../due-run.js';
import { EPSILON } from '../../ticking/tick-grid.js';
import type { Cadence, CadenceTask, Start } from '../cadence.js';
import type { Timeline } from '../timeline.js';

/** What `cooldown` and `delay` have in common: only the next run is known, and it lies in timer time. */
export abstract class OneAtATime implements Cadence {
  unit: 'time' | 'instant';
  next: number;
  overdueSince: number | undefined;

  /** The first run is due on a tick, at the timer time that `first` gives, unless the task's past gives it a date. */
  constructor({ timeline: { grid } }: Start, dueAt: number | undefined, first: () => number) {
    const time = dueAt === undefined ? first() : grid.timeOfDate(dueAt);
    this.unit = dueAt === undefined ? 'time' : 'instant';
    this.next = Math.max(time, grid.time);
    if (time <= grid.time) this.overdueSince = dueAt;
  }

  abstract take(timeline: Timeline, task: CadenceTask): DueRun | undefined;

  countDue({ grid }: Timeline, _end: number, limit?: number): number {
    if (this.overdueSince !== undefined) return 1;
    return this.next <= (limit ?? (this.unit === 'time' ? grid.last : grid.time)) + EPSILON ? 1 : 0;
  }

  upcoming({ grid, soonestTick }: Timeline, earliest: number): number[] {
    const time = Math.max(this.next, earliest);
    if (time === Infinity) return [];
    return [this.unit === 'time' ? grid.timeOf(Math.max(soonestTick, grid.tickAt(time))) : time];
  }

  /** Gives the next run, and leaves none planned. */
  protected takeNext(timeline: Timeline, facts?: Partial<DueRun>): DueRun {
    const time = this.unit === 'time' ? timeline.grid.last : this.next;
    this.next = Infinity;
    this.overdueSince = undefined;
    return timeline.dueAt(time, facts);
  }
}
