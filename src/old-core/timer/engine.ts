import type { Clock } from '../../core/ticking/clock.js';
import { checkFitsInterval } from '../input/task-options.js';
import type { TimerSettings } from '../input/timer-options.js';
import { Admission } from '../running/admission.js';
import { Runner } from '../running/runner.js';
import { CORRECTION, type Draw } from '../scheduling/cadence.js';
import { CalendarQueue } from '../scheduling/calendar-queue.js';
import { Planner } from '../scheduling/planner.js';
import { Alarms } from '../ticking/alarms.js';
import { EPSILON, Ticker } from '../ticking/ticker.js';
import { Dispatcher } from './events/dispatcher.js';
import type { State } from './events/names.js';
import type { Job } from './job.js';
import { Roster } from './roster.js';
import type { TaskTimer } from './task-timer.js';

/** The calendar has jumped when it parts from monotonic time by more than this, in ms. */
const JUMP = 1000;

const noTicks = () => ({ missed: 0, delivered: 0, totalLateness: 0, maxLateness: 0 });

/** Holds the parts of one timer, and takes them through its states together. */
export class Engine {
  readonly settings: TimerSettings;
  readonly clock: Clock;
  /** In whole epoch ms. */
  readonly createdAt: number;
  readonly events: Dispatcher;
  readonly alarms: Alarms;
  readonly ticker: Ticker;
  readonly calendar: CalendarQueue;
  readonly planner = new Planner(this);
  readonly admission = new Admission(this);
  readonly runner = new Runner(this);
  readonly roster = new Roster(this);

  state: State = 'idle';
  /** Goes up at each start, stop and reset, so that work can tell when user code has overtaken it. */
  era = 0;
  runCount = 0;
  startedAt = 0;
  stoppedAt = 0;
  tickStats = noTicks();
  #inTick = false;

  constructor(timer: TaskTimer, settings: TimerSettings) {
    this.settings = settings;
    this.clock = settings.clock;
    this.createdAt = Math.floor(this.clock.wallTime());
    this.events = new Dispatcher(timer);
    this.alarms = new Alarms(this.clock, settings.unref, () => {
      if (this.state === 'running') this.#checkCalendar();
      this.calendar.serve();
    });
    this.ticker = new Ticker(
      settings,
      this.alarms,
      (count) => this.#onMissed(count),
      (lateness) => this.#onTick(lateness),
    );
    this.calendar = new CalendarQueue(this.clock, this.alarms);
  }

  get isStarted(): boolean {
    return this.state === 'running' || this.state === 'paused';
  }

  /** Whether a pause keeps waiting runs from starting. It lets the current tick finish. */
  get isHeld(): boolean {
    return this.state === 'paused' && !this.#inTick;
  }

  readonly draw: Draw = (period) => {
    if (typeof period === 'number') return period;
    const { min = 0, max } = period;
    try {
      return min + (max - min) * Math.min(1, Math.max(0, this.settings.random() || 0));
    } catch (error) {
      this.events.faultSoon(error);
      return max;
    }
  };

  start(): void {
    const reportCancelled = this.#halt('running');
    const { era } = this;
    this.#rewind();
    this.runCount++;
    this.startedAt = this.clock.wallTime();
    // Planning comes first, so that the time it takes does not make the first ticks late.
    const beginning: Job[] = [];
    for (const job of this.roster.jobs.values()) {
      job.since = 0;
      this.planner.plan(job);
      if (job.options.lead || job.ended) beginning.push(job);
    }
    this.#run();
    reportCancelled();
    this.events.emit('started');
    for (const job of beginning) if (era === this.era) this.roster.begin(job);
  }

  pause(): void {
    if (this.state !== 'running') return;
    this.state = 'paused';
    this.ticker.halt();
    this.calendar.setRunning(false);
    this.events.emit('paused');
  }

  resume(): void {
    if (this.state === 'idle') this.start();
    else if (this.state === 'paused') {
      this.state = 'running';
      this.runCount++;
      this.#run();
      this.events.emit('resumed');
      if (this.isStarted) this.#checkCalendar();
      this.admission.resume();
    }
  }

  stop(): void {
    const { isStarted } = this;
    if (isStarted) this.stoppedAt = this.clock.wallTime();
    // Even a timer that is not started may have manual runs waiting.
    this.#halt(isStarted ? 'stopped' : this.state)();
    if (isStarted) this.events.emit('stopped');
  }

  reset(): void {
    const reportCancelled = this.#halt('idle');
    const release = this.roster.clear();
    this.#rewind();
    reportCancelled();
    release();
    this.events.emit('reset');
  }

  setInterval(interval: number): void {
    if (interval === this.settings.interval) return;
    if (interval > this.settings.interval) {
      for (const job of this.roster.jobs.values()) checkFitsInterval(job.id, job.options, interval);
    }
    this.settings.interval = interval;
    this.ticker.regrid();
  }

  #run(): void {
    this.ticker.run();
    this.calendar.setRunning(true);
  }

  /** Empties every queue. Returns what is left to do once the new state is whole. */
  #halt(state: State): () => void {
    const { admission, roster } = this;
    this.state = state;
    this.era++;
    this.ticker.halt();
    this.calendar.setRunning(false);
    const affected: [Job, number][] = [];
    for (const job of roster.jobs.values()) {
      const cancelled = roster.withdraw(job);
      if (cancelled || job.extras?.lanes) affected.push([job, cancelled]);
    }
    this.planner.rewind();
    return () => {
      for (const [job, count] of affected) admission.advance(job, () => admission.report(job, 'cancelled', count));
    };
  }

  #rewind(): void {
    this.ticker.rewind();
    this.tickStats = noTicks();
    this.runner.started = this.startedAt = this.stoppedAt = 0;
  }

  #checkCalendar(): void {
    const by = Math.round(this.ticker.measureSkew());
    if (by < -CORRECTION) {
      for (const job of this.roster.jobs.values()) {
        if (job.extras) job.extras.served &&= -Infinity;
        const { schedule, startDate = -Infinity } = job.options;
        if (schedule || startDate > this.clock.wallTime()) this.planner.replan(job);
      }
    }
    if (Math.abs(by) > JUMP) this.events.emit('clockJump', undefined, { by });
  }

  #onMissed(count: number): void {
    this.tickStats.missed += count;
    this.events.emit('missed', undefined, { count });
  }

  #onTick(lateness: number): void {
    const { era, planner, tickStats } = this;
    const { count, newest, last } = this.ticker;
    tickStats.delivered++;
    tickStats.totalLateness += lateness;
    tickStats.maxLateness = Math.max(tickStats.maxLateness, lateness);
    this.#inTick = true;
    this.events.emit('tick', undefined, { tick: count, lateness, replayed: newest > count });
    if (era === this.era) this.admission.lapseShares();
    // A run that is due at the very end of a duration still happens.
    if (era === this.era) planner.expireThrough(last - EPSILON);
    if (era === this.era) planner.dispatch();
    if (era === this.era) planner.expireThrough(last + EPSILON);
    this.#inTick = false;
  }
}
