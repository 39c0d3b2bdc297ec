import { readNextTime } from '../../core/input/schedule.js';
import type { Engine } from '../timer/engine.js';
import type { Job } from '../timer/job.js';
import { CORRECTION, catchUpThrough, MAX_COUNTED, type Next, timesThrough } from './cadence.js';
import { occurrence } from './occurrence.js';

/** Plans the tasks that follow the calendar, `schedule` and `at`, and offers their runs. */
export class CalendarPlanner {
  readonly #engine: Engine;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** `awaited`: the task has been waiting for its `startDate`, so the times since then are owed. */
  plan(job: Job, awaited: boolean): void {
    this.#book(job, (next) => this.#first(job, next, awaited));
    // From here on, `lastRunAt` is spent: what passes while the timer is stopped is not missed.
    job.more.served ??= -Infinity;
  }

  /** Returns how many occurrences were due and have not been offered. */
  unplan(job: Job): number {
    const { appointment } = job.more;
    this.#engine.calendar.remove(appointment);
    job.more.appointment = job.more.replayThrough = undefined;
    return appointment ? timesThrough(this.#nextOf(job), appointment.at, this.#limitOf(job), MAX_COUNTED).length : 0;
  }

  /** The dates of its next runs, none of them before `earliest`. */
  upcoming(job: Job, earliest: number, count: number): number[] {
    const next = this.#nextOf(job);
    const first = job.more.appointment?.at ?? this.#first(job, next, false);
    return timesThrough(next, first !== null && first < earliest ? next(earliest - 1) : first, Infinity, count);
  }

  #first(job: Job, next: Next, awaited: boolean): number | null {
    const { at, lastRunAt, startDate = -Infinity } = job.options;
    if (at !== undefined) return Math.max(at, startDate);
    const { served } = job.more;
    const now = this.#engine.clock.wallTime();
    const lastRun = served ?? lastRunAt ?? -Infinity;
    const isOwed = awaited || (served === undefined && lastRunAt !== undefined);
    const after = lastRun - now > CORRECTION ? now : isOwed ? lastRun : Math.max(lastRun, now);
    return next(Math.max(after, startDate - 1));
  }

  /** The job's schedule, made safe: one that misbehaves is reported, and has no more times. */
  #nextOf(job: Job, onFault?: () => void): Next {
    const { schedule } = job.options;
    return (after) => {
      try {
        return schedule ? readNextTime(job.id, schedule, after) : null;
      } catch (error) {
        if (onFault) this.#engine.events.faultSoon(error, job);
        onFault?.();
        return null;
      }
    };
  }

  /** Queues the time that `find` gives. A task whose schedule is at fault is left unplanned, not completed. */
  #book(job: Job, find: (next: Next) => number | null): void {
    let isAtFault = false;
    const time = find(
      this.#nextOf(job, () => {
        isAtFault = true;
      }),
    );
    job.more.appointment =
      time === null ? undefined : this.#engine.calendar.add(time, job.order, () => this.#serve(job, time));
    if (time === null && !isAtFault) job.phase = 'spent';
  }

  /** The latest time that can be due: now, unless the task's `stopDate` or `duration` came first. */
  #limitOf(job: Job): number {
    const { clock, ticker } = this.#engine;
    const overrun = Math.max(0, ticker.time - (job.more.expiry?.at ?? Infinity));
    return Math.min(clock.wallTime() - overrun, (job.options.stopDate ?? Infinity) - 1);
  }

  #serve(job: Job, due: number): void {
    const { admission, clock, settings } = this.#engine;
    const extras = job.more;
    const limit = this.#limitOf(job);
    const now = clock.wallTime();
    // The task is about to complete, which accounts for what is overdue.
    if (due > limit || now >= (job.options.stopDate ?? Infinity)) return;
    if (job.runsOnce && !job.enabled) {
      extras.appointment = undefined;
      return;
    }

    const keep = job.catchUp === 'all' ? settings.maxCatchUp + 1 : 1;
    const isReplay = due <= (extras.replayThrough ?? -Infinity);
    const { time, missed, isOverdue } = isReplay
      ? { time: due, missed: 0, isOverdue: true }
      : catchUpThrough(this.#nextOf(job), due, limit, keep);
    if (isOverdue && !isReplay) extras.replayThrough = limit;
    extras.served = time;
    this.#book(job, (next) => next(time));
    const dueAt = clock.now() - (clock.wallTime() - time);
    admission.offer(job, occurrence('scheduled', time, dueAt, isOverdue, missed));
    // A schedule that has run out while its task was disabled has nothing else to complete it.
    if (job.ended) admission.advance(job);
  }
}
