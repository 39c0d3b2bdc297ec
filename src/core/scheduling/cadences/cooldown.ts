import type { DueRun } from '../../due-run.js';
import { type Period, readPeriod } from '../../input/duration.js';
import { EPSILON } from '../../ticking/tick-grid.js';
import type { CadenceOption, CadenceTask, Start } from '../cadence.js';
import type { Timeline } from '../timeline.js';
import { OneAtATime } from './one-at-a-time.js';
import { carriedDateOf, firstTimeOf, fixedLengthOf, inWords } from './period.js';

class Cooldown extends OneAtATime {
  readonly #period: Period;

  constructor(period: Period, start: Start) {
    super(start, carriedDateOf(period, start), () => firstTimeOf(period, start));
    this.#period = period;
  }

  take(timeline: Timeline, task: CadenceTask): DueRun | undefined {
    const due = this.takeNext(timeline, task);
    // The end of the run that is under way, such as a manual one, starts the cooldown over.
    return task.isBusy ? undefined : due;
  }

  afterRun({ grid, draw }: Timeline): void {
    const rest = draw(this.#period);
    this.next = grid.time + rest;
    // Without a rest, it waits for a tick, or it would keep the thread to itself.
    const isOnTick = !rest || grid.timeOf(grid.tickAt(this.next)) - this.next < EPSILON;
    this.unit = isOnTick ? 'time' : 'instant';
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
