import type { DueRun } from '../../due-run.js';
import { readNumber } from '../../input/readers.js';
import { JUST_AFTER } from '../../ticking/tick-grid.js';
import type { Cadence, CadenceOption, CadenceTask } from '../cadence.js';
import type { Span } from '../count-times.js';
import { firstTimeOf } from '../first-run.js';
import type { Timeline } from '../timeline.js';
import { carryOn } from './overdue-runs.js';
import { Series } from './series.js';

/** Each tick releases its share: the runs of the interval that ends with it. */
class Rate extends Series {
  readonly unit = 'time';
  /** The first share may reach back to before the task began, but is not released before this timer time. */
  #notBefore: number | undefined;

  constructor(first: number, step: number, notBefore: number) {
    super(first, step);
    this.#notBefore = notBefore;
  }

  override get next(): number {
    return this.#notBefore ?? this.position;
  }

  override take(timeline: Timeline, task: CadenceTask, endsAt: number): DueRun | undefined {
    this.#notBefore = undefined;
    const due = this.takeAll(timeline, task, endsAt);
    return due && { ...due, isShare: true };
  }

  /** Its runs fall due with their tick, not before. */
  protected override dueThrough(time: number, { grid }: Timeline): number {
    return grid.timeOf(grid.tickThrough(time));
  }

  protected override olderOf(_span: Span, newestTick: number, { grid, isCatchingUp, draw }: Timeline): Span {
    return this.spanThrough(isCatchingUp ? grid.timeOf(newestTick - 1) : -Infinity, draw);
  }
}

/** A rate of Infinity: each tick releases a share without end. */
class BackToBack implements Cadence {
  readonly unit = 'time';
  next: number;

  constructor(first: number) {
    this.next = first;
  }

  take({ grid, onTime }: Timeline): DueRun {
    this.next = grid.last + JUST_AFTER;
    return { ...onTime, count: Infinity, isShare: true };
  }

  countDue(): number {
    return 0;
  }

  upcoming({ grid }: Timeline, earliest: number): number[] {
    return [grid.timeOf(grid.tickAt(Math.max(earliest, this.next)))];
  }
}

/** Runs so many times a second. */
export const rate: CadenceOption<number> = {
  read: readNumber('a number above 0', (value) => value > 0),
  takesDelay: true,
  create(perSecond, start) {
    const { dueAt } = start;
    const { grid } = start.timeline;
    const step = 1000 / perSecond;
    const soonest = (time: number) => Math.max(time, grid.time, grid.last + JUST_AFTER);
    if (!step) return new BackToBack(soonest(dueAt === undefined ? firstTimeOf(0, start) : grid.timeOfDate(dueAt)));
    if (dueAt !== undefined) return carryOn(start, dueAt, step, (time) => new Rate(time, step, soonest(time)));
    const first = soonest(firstTimeOf(0, start));
    return new Rate(grid.timeOf(grid.tickAt(first) - 1) + JUST_AFTER, step, first);
  },
  describe: (perSecond) =>
    perSecond < Infinity ? `${perSecond === 1 ? 'once' : `${perSecond} times`} a second` : 'back to back',
  periodOf: (perSecond) => 1000 / perSecond,
};
