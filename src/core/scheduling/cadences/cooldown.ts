import type { DueRun } from '../../due-run.js';
import { type Period, readPeriod } from '../../input/duration.js';
import type { CadenceOption, CadenceTask, Start } from '../cadence.js';
import { carriedDateOf, firstTimeOf } from '../first-run.js';
import type { Timeline } from '../timeline.js';
import { OneAtATime } from './one-at-a-time.js';
import { fixedLengthOf, inWords } from './period.js';

class Cooldown extends OneAtATime {
  readonly #period: Period;
  /** The ms that were drawn after the last run. */
  #rest = 0;

  constructor(period: Period, start: Start) {
    super(start, carriedDateOf(period, start), () => firstTimeOf(period, start));
    this.#period = period;
  }

  take(timeline: Timeline, task: CadenceTask): DueRun | undefined {
    const due = this.takeNext(timeline);
    // The end of the run that is under way, such as a manual one, starts the cooldown over.
    return task.isBusy ? undefined : due;
  }

  afterRun(timeline: Timeline): void {
    this.overdueSince = undefined;
    this.#rest = timeline.draw(this.#period);
    this.next = timeline.grid.time + this.#rest;
    // Without a rest, it waits for a tick, or it would keep the thread to itself.
    this.unit = !this.#rest || timeline.isTickAt(this.next) ? 'time' : 'instant';
  }

  afterTicksMoved(): void {
    if (this.#rest) this.unit = 'instant';
  }

  reinstate(timeline: Timeline): void {
    this.afterRun(timeline);
  }
}

/** Runs so long after its last run has ended, or was skipped. */
export const cooldown: CadenceOption<Period> = {
  read: readPeriod,
  takesDelay: true,
  takesLastRunAt: true,
  create: (period, start) => new Cooldown(period, start),
  describe: (period) => `${inWords(period)} after each run`,
  periodOf: fixedLengthOf,
};
