import { type Period, readPeriod } from '../../input/duration.js';
import { JUST_AFTER } from '../../ticking/tick-grid.js';
import type { CadenceOption, Start } from '../cadence.js';
import { carriedDateOf, firstOwedTimeOf, firstTimeOf } from '../first-run.js';
import type { Draw } from '../timeline.js';
import { carryOn } from './overdue-runs.js';
import { fixedLengthOf, inWords } from './period.js';
import { Series } from './series.js';

class Every extends Series {
  get unit(): 'time' {
    return 'time';
  }

  /** Passes over its times before a timer time. */
  from(time: number, draw: Draw): this {
    if (this.next < time) this.moveTo(this.spanThrough(time - JUST_AFTER, draw).next);
    return this;
  }
}

function create(period: Period, start: Start) {
  const { timeline, startDate, draw } = start;
  const { grid } = timeline;
  const step = typeof period === 'number' ? period : { min: period.min ?? grid.interval, max: period.max };
  const dueAt = carriedDateOf(step, start);
  if (dueAt === undefined) return new Every(firstTimeOf(step, start), step).from(firstOwedTimeOf(step, start), draw);
  // After an overdue run, a task with a `startDate` returns to the times that the date gives.
  const startingAt = (time: number, isAfterOverdue: boolean) =>
    isAfterOverdue && startDate !== undefined
      ? new Every(firstTimeOf(step, start), step).from(grid.time + 2 * JUST_AFTER, draw)
      : new Every(time, step);
  return carryOn(start, dueAt, step, startingAt);
}

/** Runs once per period, on the first tick at or after each. */
export const every: CadenceOption<Period> = {
  read: readPeriod,
  takesDelay: true,
  takesLastRunAt: true,
  create,
  describe: (period) => `every ${inWords(period).replace(/^1 (?=\w+$)/, '')}`,
  periodOf: fixedLengthOf,
  checkInterval(period, interval) {
    // A task runs at most once a tick.
    const shortest = typeof period === 'number' ? period : (period.min ?? period.max);
    const advice = shortest
      ? 'Use a shorter interval, or rate'
      : 'Make it longer. To switch the task off, use enabled: false';
    return shortest < interval && `every is ${shortest} ms, but the timer ticks every ${interval} ms. ${advice}`;
  },
};
