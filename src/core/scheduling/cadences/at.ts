import type { DueRun } from '../../due-run.js';
import { dateOption } from '../../input/option.js';
import type { Cadence, CadenceOption, CadenceTask } from '../cadence.js';
import type { Timeline } from '../timeline.js';

class At implements Cadence {
  readonly unit = 'date';
  next: number;
  hasRunOut = false;
  readonly #date: number;

  constructor(date: number) {
    this.next = this.#date = date;
  }

  take(timeline: Timeline, { settings }: CadenceTask): DueRun | undefined {
    this.next = Infinity;
    // The one run of a disabled task waits until the task is enabled.
    this.hasRunOut = settings.enabled !== false;
    return this.hasRunOut ? timeline.dueOnDate(this.#date, { isSingle: true }) : undefined;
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

  putBack(): void {
    this.hasRunOut = false;
  }
}

/** Runs once at a date, or straight away if that has passed. */
export const at: CadenceOption<number> = {
  ...dateOption,
  isSingle: true,
  followsCalendar: true,
  create: (date, { startDate = date }) => new At(Math.max(date, startDate)),
  describe: (date) => `once at ${new Date(date).toJSON()}`,
};
