import { Heap } from '../../core/ticking/heap.js';
import { EPSILON } from '../ticking/ticker.js';
import type { Engine } from '../timer/engine.js';
import type { Job } from '../timer/job.js';
import { CalendarPlanner } from './calendar-planner.js';
import { TickPlanner, type TimedEntry } from './tick-planner.js';

/**
 * Keeps each task in the queue that its cadence needs, within its window of `startDate`, `stopDate`
 * and `duration`. Tasks are planned only while the timer runs or is paused.
 */
export class Planner {
  readonly #engine: Engine;
  readonly #ticks: TickPlanner;
  readonly #dates: CalendarPlanner;
  readonly #expiries = new Heap<TimedEntry>();

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#ticks = new TickPlanner(engine);
    this.#dates = new CalendarPlanner(engine);
  }

  rewind(): void {
    this.#ticks.rewind();
  }

  /** Plans a task from now, whole. */
  plan(job: Job): void {
    this.#planCadence(job, true);
    if (job.extras) this.planStopDate(job);
  }

  /** Returns how many occurrences were due, by now or by the timer time `limit`, and have not been offered. */
  unplan(job: Job, limit?: number): number {
    const owed = this.#unplanCadence(job, limit);
    const { extras } = job;
    if (extras) {
      this.#engine.calendar.remove(extras.closing);
      this.#expiries.remove(extras.expiry);
      extras.closing = extras.expiry = undefined;
    }
    return owed;
  }

  /**
   * Gives a task the cadence that `change` sets. Returns how many due occurrences that cancels.
   * `begins`: its `duration` starts over too.
   */
  replan(job: Job, begins = false, change?: () => void): number {
    const { count } = this.#engine.ticker;
    const hasTurn = job.due > 0 && job.due <= count;
    const wasWaiting = !!job.extras?.opening;
    const owed = this.#unplanCadence(job);
    change?.();
    this.#planCadence(job, begins || wasWaiting, false, hasTurn);
    return hasTurn && job.due === count ? Math.max(0, owed - 1) : owed;
  }

  planStopDate(job: Job): void {
    const { calendar, roster, ticker } = this.#engine;
    const { stopDate } = job.options;
    calendar.remove(job.more.closing);
    if (stopDate === undefined || !this.#isActive(job)) return;
    // The date itself is outside the window.
    job.more.closing = calendar.add(stopDate, 0, () => roster.complete(job, ticker.timeOfDate(stopDate) - 3 * EPSILON));
  }

  planDuration(job: Job, delay = 0): void {
    const { duration } = job.options;
    const extras = job.more;
    this.#expiries.remove(extras.expiry);
    extras.expiry = undefined;
    if (duration === undefined || extras.opening || !this.#isActive(job)) return;
    extras.expiry = { at: this.#engine.ticker.time + delay + duration, order: job.order, index: 0, job };
    this.#expiries.add(extras.expiry);
  }

  /** Starts a cooldown over, from a timer time. */
  restartCooldown(job: Job, from: number): void {
    const { cooldown } = job.options;
    if (cooldown === undefined || job.more.opening || !this.#isActive(job)) return;
    this.#ticks.planAt(job, from + this.#engine.draw(cooldown));
  }

  /** Brings back a task that is planned one run at a time, if its last turn passed without a run. */
  reinstate(job: Job): void {
    const { extras } = job;
    if (!extras || extras.cursor || extras.appointment || extras.opening || !job.enabled || !this.#isActive(job))
      return;
    const { last, time } = this.#engine.ticker;
    if (job.cadence === 'at') this.#dates.plan(job, false);
    else if (job.runsOnce) this.#ticks.planAt(job, time);
    else this.restartCooldown(job, last);
  }

  /** Completes the tasks whose `duration` ends at or before a timer time. */
  expireThrough(time: number): void {
    if (!this.#expiries.first) return;
    for (const entry of this.#expiries.takeThrough(time)) {
      if (entry.job.more.expiry === entry) this.#engine.roster.complete(entry.job, entry.at);
    }
  }

  dispatch(): void {
    this.#ticks.dispatch();
  }

  /** The dates, in epoch ms, of up to `count` next runs, as far as they can be known. */
  forecast(job: Job, count: number): number[] {
    const { clock, state, ticker } = this.#engine;
    const isKnown = job.onCalendar ? state !== 'stopped' : state === 'running';
    const most = Math.min(count, job.runsLeft);
    if (!isKnown || !most || !job.order || !job.enabled || job.ended) return [];
    if (job.cadence === 'cooldown' && job.extras?.lanes) return [];
    const { stopDate = Infinity } = job.options;
    const { backoffUntil = -Infinity, expiry } = job.extras ?? {};
    // The calendar time of timer time 0.
    const zero = -ticker.timeOfDate(0);
    const rest = backoffUntil - clock.now();
    const earliest = rest > 0 ? ticker.time + rest : -Infinity;
    const dates = job.onCalendar
      ? this.#dates.upcoming(job, zero + earliest, most)
      : this.#ticks.upcoming(job, Math.max(0, earliest), most).map((time) => zero + time);
    return dates.filter((date) => date < stopDate && date - zero <= (expiry?.at ?? Infinity) + EPSILON);
  }

  #isActive(job: Job): boolean {
    return this.#engine.isStarted && job.order > 0 && job.phase === 'open';
  }

  /** `begins`: its `duration` starts with its cadence. */
  #planCadence(job: Job, begins: boolean, awaited = false, hasTurn = false): void {
    if (!this.#isActive(job)) return;
    const { calendar, clock, admission } = this.#engine;
    const { startDate = -Infinity } = job.options;
    let delay = 0;
    if (startDate > -Infinity && startDate > clock.wallTime()) {
      job.more.opening = calendar.add(startDate, job.order, () => {
        job.more.opening = undefined;
        this.#planCadence(job, true, true);
        admission.advance(job);
      });
    } else if (job.onCalendar) {
      this.#dates.plan(job, awaited);
    } else {
      delay = this.#ticks.plan(job, awaited, hasTurn);
    }
    if (begins && job.extras) this.planDuration(job, delay);
  }

  #unplanCadence(job: Job, limit?: number): number {
    if (job.extras?.opening) {
      this.#engine.calendar.remove(job.extras.opening);
      job.extras.opening = undefined;
    }
    return job.onCalendar ? this.#dates.unplan(job) : this.#ticks.unplan(job, limit);
  }
}
