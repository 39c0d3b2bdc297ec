import type { DueRun } from '../../due-run.js';
import { type Period, readPeriod } from '../../input/duration.js';
import type { CadenceOption } from '../cadence.js';
import { firstTimeOf } from '../first-run.js';
import type { Timeline } from '../timeline.js';
import { OneAtATime } from './one-at-a-time.js';
import { inWords } from './period.js';

class Delay extends OneAtATime {
  hasRunOut = false;

  take(timeline: Timeline): DueRun {
    this.hasRunOut = true;
    return this.takeNext(timeline, { isSingle: true });
  }

  reinstate({ grid }: Timeline): void {
    this.next = grid.time;
  }
}

/** Runs once, after so long. */
export const delay: CadenceOption<Period> = {
  read: readPeriod,
  isSingle: true,
  create: (period, start) => new Delay(start, start.dueAt, () => firstTimeOf(period, start)),
  describe: (period) => `once after ${inWords(period)}`,
};
