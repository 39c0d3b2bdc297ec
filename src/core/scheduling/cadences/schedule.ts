import type { DueRun } from '../../due-run.js';
import { readNextTime, readSchedule, type Schedule } from '../../input/schedule.js';
import type { Cadence, CadenceOption, CadenceTask, Start } from '../cadence.js';
import { type CatchUp, type Counting, countCatchUp, MAX_COUNTED, timesThrough } from '../count-times.js';
import { dueAfterOf } from '../first-run.js';
import type { Timeline } from '../timeline.js';

class CalendarTimes implements Cadence {
  readonly unit = 'date';
  next = Infinity;
  hasRunOut = false;
  takenAt: number | undefined;

  readonly #id: string;
  readonly #schedule: Schedule;
  readonly #reportError: Start['reportError'];
  /** The times up to this date were missed before the task was planned. */
  readonly #missedThrough: number;
  /** The count of overdue times, while it takes more than one wake. */
  #counting: Counting<CatchUp> | undefined;
  /** The times up to this date have been counted. Those that are left belong to a catch-up that is under way. */
  #countedThrough = -Infinity;

  constructor(schedule: Schedule, start: Start) {
    const { task, takenAt, timeline } = start;
    this.#id = task.id;
    this.#schedule = schedule;
    this.#reportError = start.reportError;
    this.takenAt = takenAt;
    this.#moveAfter(dueAfterOf(start));
    this.#missedThrough = (start.dueAt ?? start.lastRunAt) === undefined ? -Infinity : timeline.clock.wallTime();
  }

  get overdueSince(): number | undefined {
    return this.next <= this.#missedThrough ? this.next : undefined;
  }

  take(timeline: Timeline, { settings }: CadenceTask, end: number): DueRun | undefined {
    const catchesUpAll = settings.catchUp === 'all';
    const isReplay = !this.#counting && this.next <= this.#countedThrough;
    if (!isReplay && !this.#counting) {
      this.#countedThrough = end;
      const keep = catchesUpAll ? timeline.settings.maxCatchUp + 1 : 1;
      this.#counting = countCatchUp(this.#peek, this.next, this.#countedThrough, keep);
    }
    const catchUp = isReplay ? { time: this.next, missed: 0, isOverdue: true } : this.#countOn(timeline);
    if (!catchUp) return undefined;
    const { time, missed, isOverdue } = catchUp;
    this.takenAt = time;
    this.#moveAfter(time);
    return timeline.dueOnDate(time, { missed, isCatchUp: catchesUpAll && (isOverdue || time <= this.#missedThrough) });
  }

  countDue(_timeline: Timeline, end: number): number {
    return timesThrough(this.#peek, this.next, end, MAX_COUNTED).length;
  }

  upcoming(_timeline: Timeline, earliest: number, count: number): number[] {
    const first = this.next < earliest ? this.#peek(earliest - 1) : this.next;
    return timesThrough(this.#peek, first, Number.MAX_VALUE, count);
  }

  /** Counts for as long as this wake allows. Returns the result, once there is one. */
  #countOn(timeline: Timeline): CatchUp | undefined {
    do {
      const step = (this.#counting as Counting<CatchUp>).next();
      if (step.done) {
        this.#counting = undefined;
        return step.value;
      }
    } while (--timeline.countsLeft > 0);
    return undefined;
  }

  /** A schedule that is at fault is reported, and leaves its task unplanned but not completed. */
  #moveAfter(date: number): void {
    try {
      this.next = readNextTime(this.#id, this.#schedule, date) ?? Infinity;
      this.hasRunOut = this.next === Infinity;
    } catch (error) {
      this.next = Infinity;
      this.#reportError(error);
    }
  }

  /** Looks ahead. A fault is left for `#moveAfter` to meet and report. */
  readonly #peek = (after: number): number | null => {
    try {
      return readNextTime(this.#id, this.#schedule, after);
    } catch {
      return null;
    }
  };
}

/** Runs at the times of a cron pattern, or of any other schedule. */
export const schedule: CadenceOption<Schedule> = {
  read: readSchedule,
  equals: Object.is,
  takesLastRunAt: true,
  followsCalendar: true,
  create: (times, start) => new CalendarTimes(times, start),
  describe: ({ description }) => description ?? 'on a schedule',
};
