import { wholeNumber } from '../../input/readers.js';
import type { CadenceOption } from '../cadence.js';
import { firstTickOf } from '../first-run.js';
import type { Timeline } from '../timeline.js';
import { carryOn } from './overdue-runs.js';
import { Series } from './series.js';

class TickSeries extends Series {
  get unit(): 'tick' {
    return 'tick';
  }

  protected override endOf(tick: number): number {
    return tick;
  }

  protected override tickOf(tick: number): number {
    return tick;
  }

  protected override dueThrough(time: number, { grid }: Timeline): number {
    return grid.tickThrough(time);
  }
}

const ticks = (count: number): string => `${count} tick${count === 1 ? '' : 's'}`;

/** Runs on every so many ticks. This is also the cadence of a task that names none. */
export const tickInterval: CadenceOption<number> = {
  read: wholeNumber(1),
  default: 1,
  catchUp: 'all',
  create(interval, start) {
    const { timeline, dueAt, openTick } = start;
    if (dueAt === undefined) return new TickSeries(firstTickOf(interval, start), interval);
    const { grid } = timeline;
    const startingAt = (time: number) => new TickSeries(Math.max(openTick, grid.tickAt(time)), interval);
    return carryOn(start, dueAt, interval * grid.interval, startingAt);
  },
  describe: (interval, { tickDelay }) =>
    `every ${interval > 1 ? ticks(interval) : 'tick'}${tickDelay ? `, after ${ticks(tickDelay)}` : ''}`,
  periodOf: (ticksPerRun, interval) => ticksPerRun * interval,
};
