import type { DueRun } from '../../due-run.js';
import { dateOption } from '../../input/option.js';
import type { Cadence, CadenceOption } from '../cadence.js';
import type { Timeline } from '../timeline.js';

class At implements Cadence {
  readonly unit = 'date';
  next: number;
  hasRunOut = false;
  overdueSince: number | undefined;
  readonly #date: number;

  constructor(date: number, now: number) {
    this.next = this.#date = date;
    if (date <= now) this.overdueSince = date;
  }

  take(timeline: Timeline): DueRun {
    this.next = Infinity;
    this.overdueSince = undefined;
    this.hasRunOut = true;
    return timeline.dueOnDate(this.#date, { isSingle: true });
  }

  countDue(_timeline: Timeline, end: number): number {
    return this.next <= end ? 1 : 0;
  }

  upcoming(_timeline: Timeline, earliest: number): number[] {
    return this.#date < earliest ? [] : [this.#date];
  }

  reinstate(): void {
    this.next = this.#date;
  }
}

/** Runs once at a date, or straight away if that has passed. */
export const at: CadenceOption<number> = {
  ...dateOption,
  isSingle: true,
  followsCalendar: true,
  create: (date, { timeline, startDate = date }) => new At(Math.max(date, startDate), timeline.clock.wallTime()),
  describe: (date) => `once at ${new Date(date).toJSON()}`,
};
