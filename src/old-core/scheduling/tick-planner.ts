import { Heap, type HeapEntry } from '../../core/ticking/heap.js';
import { EPSILON } from '../ticking/ticker.js';
import type { Engine } from '../timer/engine.js';
import type { Job } from '../timer/job.js';
import { type Draw, firstTick, type Series, spanThrough } from './cadence.js';
import { type Occurrence, occurrence } from './occurrence.js';
import { byOrder, TickQueue } from './tick-queue.js';

export interface TimedEntry extends HeapEntry {
  job: Job;
}

/** A task's next occurrence in timer time. It has its turn on the first tick at or after `at`. */
export interface Cursor extends TimedEntry, Series {}

/** Just past a time, by more than the tolerance with which times are compared. */
const JUST_AFTER = 2 * EPSILON;

/**
 * Plans the tasks that run on ticks, and offers their runs. Those counted in ticks wait in a bucket
 * per tick. Those counted in time wait in a heap, so that a change of the grid moves none of them.
 */
export class TickPlanner {
  readonly #engine: Engine;
  readonly #queue = new TickQueue();
  readonly #cursors = new Heap<Cursor>();
  /** The jobs of the tick that is being dispatched. */
  #turns: Job[] = [];

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Ends the current tick, and counts from 0 again. Every job must have been unplanned. */
  rewind(): void {
    this.#turns.length = this.#queue.taken = 0;
  }

  /**
   * `awaited`: the task has been waiting for its `startDate`, so the times since then are owed.
   * `hasTurn`: it was still to have its turn on the current tick. Returns the `delay` that was drawn.
   */
  plan(job: Job, awaited: boolean, hasTurn: boolean): number {
    const { ticker, draw } = this.#engine;
    if (job.cadence === 'tickInterval') {
      this.#queue.put(job, this.#firstTick(job, hasTurn ? ticker.count : this.#nextTick));
      return 0;
    }
    const delay = job.options.delay === undefined ? undefined : draw(job.options.delay);
    job.more.cursor = this.#firstCursor(job, delay, awaited, draw);
    this.#cursors.add(job.more.cursor);
    return delay ?? 0;
  }

  /** Returns how many occurrences were due, by now or by the timer time `limit`, and have not been offered. */
  unplan(job: Job, limit?: number): number {
    const { ticker } = this.#engine;
    const { extras } = job;
    const cursor = extras?.cursor;
    const lastTick = limit === undefined ? ticker.count : ticker.tickAt(limit + JUST_AFTER) - 1;
    let owed = extras?.carried ?? 0;
    if (cursor) {
      // The runs of a rate fall due with their tick, not before.
      const through = limit === undefined ? ticker.last : job.options.rate ? ticker.timeOf(lastTick) : limit;
      if (cursor.at <= through + EPSILON && job.options.rate !== Infinity) {
        owed += cursor.step ? spanThrough(cursor, through, this.#engine.draw).count : 1;
      }
      this.#cursors.remove(cursor);
    } else if (job.due && job.due <= lastTick) {
      owed += Math.floor((lastTick - job.due) / job.tickInterval) + 1;
    }
    this.#queue.remove(job);
    if (extras) extras.cursor = extras.carried = undefined;
    return owed;
  }

  /** Has a task that is planned one run at a time come due at a timer time. */
  planAt(job: Job, time: number): void {
    this.unplan(job);
    job.more.cursor = this.#cursor(job, time, 0);
    this.#cursors.add(job.more.cursor);
  }

  /** Offers the runs that are due on the current tick. */
  dispatch(): void {
    const { admission, ticker, runner } = this.#engine;
    const tick = ticker.count;
    const jobs = this.#queue.take(tick);
    const cursors = this.#cursors.takeThrough(ticker.last + EPSILON);
    for (const { job } of cursors) {
      job.due = tick;
      jobs.push(job);
    }
    if (!jobs.length) return;
    if (cursors.length) jobs.sort(byOrder);

    this.#turns = jobs;
    const shared = this.#occurrenceAt(tick);
    runner.forgetTime();
    // Not for-of: this runs too seldom for its iterator to be optimised away.
    for (let index = 0; index < jobs.length; index++) {
      const job = jobs[index] as Job;
      // An earlier callback may have taken this job's turn away.
      if (!job.due || job.due > tick) continue;
      if (!job.extras && job.due === tick) {
        this.#queue.put(job, tick + job.tickInterval);
        admission.offer(job, shared);
      } else {
        this.#serve(job, shared);
      }
    }
    this.#turns = [];
    this.#queue.recycle(jobs);
  }

  /** The timer times of its next runs, none of them before `earliest`. */
  upcoming(job: Job, earliest: number, count: number): number[] {
    const { ticker } = this.#engine;
    const times: number[] = [];
    const add = (tick: number): number => times.push(ticker.timeOf(Math.max(tick, ticker.count)));
    const from = Math.max(this.#nextTick, ticker.tickAt(earliest));
    if (job.cadence === 'tickInterval') {
      const first = job.due || this.#firstTick(job, from);
      let tick = firstTick(Math.max(first, ticker.tickAt(earliest)), first, job.tickInterval);
      for (; times.length < count; tick += job.tickInterval) add(tick);
      return times;
    }
    // Looking must not use up chance, so what is still to be drawn counts as its least.
    const least: Draw = (period) => (typeof period === 'number' ? period : (period.min ?? 0));
    const { delay } = job.options;
    const { cursor, opening } = job.more;
    const series = cursor ?? (opening && this.#firstCursor(job, delay && least(delay), false, least));
    if (!series) return times;
    const soonest = Math.max(job.due || from, ticker.tickAt(series.at));
    const { step, anchor } = series;
    if (!step || typeof step !== 'number') {
      add(soonest);
      return times;
    }
    const first = spanThrough(series, ticker.timeOf(ticker.tickAt(earliest) - 1), least).next;
    for (let steps = Math.round((first - anchor) / step); times.length < count; steps++) {
      add(Math.max(soonest, ticker.tickAt(anchor + steps * step)));
    }
    return times;
  }

  /** The first tick whose tasks are still to be taken. */
  get #nextTick(): number {
    return Math.max(this.#queue.taken + 1, this.#engine.ticker.count);
  }

  #firstTick(job: Job, from: number): number {
    const { ticker } = this.#engine;
    const { startDate, tickDelay = 0 } = job.options;
    if (startDate === undefined) {
      return firstTick(Math.max(from, job.since + tickDelay + 1), tickDelay, job.tickInterval);
    }
    const start = ticker.timeOfDate(startDate);
    const phase = Math.max(ticker.tickAt(start) - 1, start >= ticker.time ? ticker.count : -Infinity) + tickDelay;
    return firstTick(Math.max(from, job.since + 1, phase + 1), phase, job.tickInterval);
  }

  /** A `step` of 0 is for the cadences that are planned one occurrence at a time. */
  #cursor(job: Job, at: number, step: Series['step'], next = at): Cursor {
    return { at, order: job.order, index: 0, job, next, step, anchor: next };
  }

  #firstCursor(job: Job, delay: number | undefined, awaited: boolean, draw: Draw): Cursor {
    const { ticker, settings } = this.#engine;
    const { every, cooldown, rate, startDate } = job.options;
    const now = ticker.time;
    const step = typeof every === 'object' ? { min: every.min ?? settings.interval, max: every.max } : every;
    const first =
      startDate === undefined
        ? now + (delay ?? draw(step ?? cooldown ?? 0))
        : ticker.timeOfDate(startDate) + (delay ?? 0);
    if (step) {
      const cursor = this.#cursor(job, first, step);
      if (!awaited) cursor.at = cursor.next = spanThrough(cursor, now - JUST_AFTER, draw).next;
      return cursor;
    }
    const at = Math.max(first, now);
    if (!rate) return this.#cursor(job, at, 0);
    // A tick releases the runs of the interval that ends with it, the first tick included.
    const tick = Math.max(ticker.tickAt(at), ticker.count + 1);
    return this.#cursor(job, Math.max(at, ticker.last + JUST_AFTER), 1000 / rate, ticker.timeOf(tick - 1) + JUST_AFTER);
  }

  #occurrenceAt(tick: number, missed = 0, count = 1): Occurrence {
    const { ticker } = this.#engine;
    const dueAt = ticker.monotonicOf(tick === ticker.count ? ticker.last : ticker.timeOf(tick));
    return occurrence('scheduled', Math.floor(dueAt + ticker.skew), dueAt, ticker.catchingUp, missed, count);
  }

  #serve(job: Job, shared: Occurrence): void {
    const { admission, ticker } = this.#engine;
    const cursor = job.extras?.cursor;
    if (!cursor || cursor.step) {
      this.#serveSeries(job, cursor, shared);
    } else if (job.options.rate) {
      this.planAt(job, ticker.last + JUST_AFTER);
      admission.offer(job, this.#occurrenceAt(ticker.count, 0, Infinity));
    } else {
      // The planner brings these back: a cooldown when its run has ended, a single run when it is enabled.
      this.unplan(job);
      if (job.runsOnce ? !job.enabled : job.more.lanes) return;
      if (job.runsOnce) job.phase = 'spent';
      admission.offer(job, shared);
    }
  }

  #serveSeries(job: Job, cursor: Cursor | undefined, shared: Occurrence): void {
    const { admission, ticker, draw } = this.#engine;
    const { count: tick, catchingUp } = ticker;
    const carried = job.extras?.carried ?? 0;
    const series = cursor ?? { next: job.due, step: job.tickInterval, anchor: job.due };

    // Under 'latest' the turn moves to the newest overdue occurrence. It moves once, or a timer
    // that stays behind would never run the task.
    let through = job.catchUp === 'latest' && !carried ? Math.max(tick, ticker.newest) : tick;
    const expiry = job.extras?.expiry;
    if (expiry) through = Math.max(tick, Math.min(through, ticker.tickAt(expiry.at + JUST_AFTER) - 1));
    const limit = !cursor ? through : through > tick ? ticker.timeOf(through) : ticker.last;
    const span = spanThrough(series, limit, draw);
    const newestTick = !cursor ? span.newest : catchingUp ? Math.min(through, ticker.tickAt(span.newest)) : tick;
    // What one run stands for: all before the newest or, for a rate, all before the newest tick's share.
    const older = job.options.rate
      ? spanThrough(series, catchingUp ? ticker.timeOf(newestTick - 1) : -Infinity, draw)
      : { count: span.count - 1, next: span.newest };

    const isPostponed = newestTick > tick;
    const next = isPostponed ? older.next : span.next;
    const missed = carried + older.count;
    if (carried || isPostponed) job.more.carried = isPostponed ? missed : 0;
    if (cursor) {
      job.due = 0;
      cursor.at = cursor.next = next;
      this.#cursors.add(cursor);
    } else {
      this.#queue.put(job, next);
    }
    if (isPostponed || !span.count) return;
    const count = span.count - older.count;
    const isUsual = newestTick === tick && !missed && count === 1;
    admission.offer(job, isUsual ? shared : this.#occurrenceAt(newestTick, missed, count));
  }
}
