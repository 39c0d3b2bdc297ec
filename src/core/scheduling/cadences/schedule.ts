import type { DueRun } from '../../due-run.js';
import { readNextTime, readSchedule, type Schedule } from '../../input/schedule.js';
import type { Cadence, CadenceOption, CadenceTask, CarryOver, Start } from '../cadence.js';
import { type CatchUp, CORRECTION, type Counting, countCatchUp, MAX_COUNTED, timesThrough } from '../count-times.js';
import type { Timeline } from '../timeline.js';

/** The date after which a schedule's times are due. */
function findBeginning({ timeline, task, dueAt, lastRunAt, takenAt, wasAwaited }: Start): number {
  const now = timeline.clock.wallTime();
  const missedSince = dueAt === undefined ? lastRunAt : dueAt - 1;
  const last = missedSince ?? takenAt ?? -Infinity;
  // What passes while the timer is stopped is not missed, and no time is taken twice if the clock was set back a little.
  const isOwed = wasAwaited || missedSince !== undefined;
  const after = last - now > CORRECTION && dueAt === undefined ? now : isOwed ? last : Math.max(last, now);
  return Math.max(after, (task.settings.startDate ?? -Infinity) - 1);
}

class CalendarTimes implements Cadence {
  readonly unit = 'date';
  next = Infinity;
  hasRunOut = false;
  readonly isOverdue: boolean;
  carryOver: CarryOver | undefined;

  readonly #id: string;
  readonly #schedule: Schedule;
  readonly #reportError: Start['reportError'];
  /** The count of overdue times, while it takes more than one wake. */
  #counting: Counting<CatchUp> | undefined;
  /** The times up to this date have been counted. Those that are left belong to a catch-up that is under way. */
  #countedThrough = -Infinity;

  constructor(schedule: Schedule, start: Start) {
    const { task, takenAt, timeline } = start;
    this.#id = task.id;
    this.#schedule = schedule;
    this.#reportError = start.reportError;
    this.carryOver = takenAt === undefined ? undefined : { takenAt };
    this.#moveAfter(findBeginning(start));
    this.isOverdue = (start.dueAt ?? start.lastRunAt) !== undefined && this.next <= timeline.clock.wallTime();
  }

  take(timeline: Timeline, { settings }: CadenceTask, endsAt: number): DueRun | undefined {
    const catchesUpAll = settings.catchUp === 'all';
    const isReplay = !this.#counting && this.next <= this.#countedThrough;
    if (!isReplay && !this.#counting) {
      this.#countedThrough = timeline.latestDate(endsAt, settings.stopDate);
      const keep = catchesUpAll ? timeline.maxCatchUp + 1 : 1;
      this.#counting = countCatchUp(this.#peek, this.next, this.#countedThrough, keep);
    }
    const catchUp = isReplay ? { time: this.next, missed: 0, isOverdue: true } : this.#countOn(timeline);
    if (!catchUp) return undefined;
    const { time, missed, isOverdue } = catchUp;
    this.carryOver = { takenAt: time };
    this.#moveAfter(time);
    return timeline.dueOnDate(time, { missed, isCatchUp: isOverdue && catchesUpAll });
  }

  countDue(timeline: Timeline, { settings }: CadenceTask, endsAt: number): number {
    return timesThrough(this.#peek, this.next, timeline.latestDate(endsAt, settings.stopDate), MAX_COUNTED).length;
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
