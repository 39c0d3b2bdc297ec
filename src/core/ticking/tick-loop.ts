import { Alarms } from './alarms.js';
import { currentZone } from './async-context.js';
import type { Cancel } from './clock.js';
import type { EventSender } from './events.js';
import type { State, TickFacts } from './tick-events.js';
import { JUST_AFTER, TickGrid } from './tick-grid.js';
import type { TickerSettings } from './ticker-options.js';

/** The calendar has jumped when it parts from monotonic time by more than this, in ms. */
const JUMP = 1000;
/** A start that takes less than this many ms counts from when it was called. */
const QUICK_START = 1;

/** What is done on the ticks, besides telling listeners. */
export interface TickWork {
  /** The first tick on which there is something to do, or Infinity. */
  nextTick(): number;
  /** A tick is here. `emitTick` tells the listeners. */
  onTick(emitTick: () => void): void;
  /** The host has woken the running timer, for a tick or for any other alarm. */
  onWake?(): void;
  /** The calendar has moved against monotonic time, by so many ms. */
  onCalendarMove?(by: number): void;
}

const noTicks = () => ({ missed: 0, delivered: 0, totalLateness: 0, maxLateness: 0 });

/**
 * Delivers the ticks, never early, and catches up after a stall. It sleeps through the ticks that nobody hears and on
 * which there is nothing to do. Those are counted afterwards, by `refresh`, and are neither late nor missed.
 */
export class TickLoop {
  readonly grid: TickGrid;
  readonly alarms: Alarms;
  state: State = 'idle';
  /** How often it has started or resumed. */
  runCount = 0;
  /** How often `pause()` has been called, in any state. */
  pauseCalls = 0;
  /** After a longer stall, in ms, only the newest tick is delivered. */
  longestReplay = Infinity;
  startedAt = 0;
  stoppedAt = 0;
  stats = noTicks();
  /** Whether a tick is being delivered. */
  isInTick = false;
  /** The newest tick known to be due. During a catch-up it is above the count. */
  newest = 0;
  /** Whether the last tick belongs to a catch-up, as its final tick or before. */
  isCatchingUp = false;

  readonly #settings: TickerSettings;
  readonly #events: EventSender<TickFacts>;
  readonly #work: TickWork;
  /** The tick that the alarm is set for, or 0 if there is none. */
  #awaited = 0;
  #cancelAlarm: Cancel | undefined;
  #isAwake = false;

  constructor(settings: TickerSettings, events: EventSender<TickFacts>, work: TickWork) {
    this.#settings = settings;
    this.#events = events;
    this.#work = work;
    this.grid = new TickGrid(settings);
    this.alarms = new Alarms(settings.clock, settings.unref, (ringAlarms) => this.#onWake(ringAlarms));
  }

  get isStarted(): boolean {
    return this.state === 'running' || this.state === 'paused';
  }

  /** Begins at tick 0. `prepare` is called before time runs, so that it does not make the first ticks late. */
  start(prepare?: () => void, calledAt = this.#settings.clock.now()): void {
    const { clock } = this.#settings;
    this.reset();
    this.alarms.zone = currentZone();
    this.state = 'running';
    this.startedAt = clock.wallTime();
    prepare?.();
    const now = clock.now();
    this.resume(now - calledAt < QUICK_START ? calledAt : now);
  }

  pause(): void {
    this.#halt('paused');
  }

  resume(from = this.#settings.clock.now()): void {
    this.state = 'running';
    this.runCount++;
    this.grid.run(from);
    this.#setAlarm();
  }

  stop(): void {
    this.stoppedAt = this.#settings.clock.wallTime();
    this.#halt('stopped');
  }

  reset(): void {
    this.#halt('idle');
    this.grid.rewind();
    this.stats = noTicks();
    this.isInTick = false;
    this.newest = this.startedAt = this.stoppedAt = 0;
  }

  /** The next tick comes one new interval after the last, or now if that has passed. */
  setInterval(interval: number): void {
    const { grid } = this;
    if (interval === grid.interval) return;
    this.refresh();
    this.#settings.interval = interval;
    this.newest = grid.count;
    grid.move(grid.count + 1, Math.max(grid.last + interval, grid.time));
    this.#setAlarm();
  }

  setPrecision(precision: TickerSettings['precision']): void {
    this.refresh();
    this.#settings.precision = precision;
    this.#setAlarm();
  }

  /** Counts the ticks that it has slept through. Call it before reading the grid's count, outside a tick. */
  refresh(): void {
    if (!this.#isAwake) this.#countSleptTicks(0);
  }

  /** A listener that is added hears the next tick, not those that were slept through. */
  onListenersChange(): void {
    this.refresh();
    this.review();
  }

  /** Wakes sooner if need be. Call it as soon as there is more work, before the next `refresh` can pass its tick. */
  review(): void {
    if (this.#awaited > this.grid.count + 1 && this.#nextTick() < this.#awaited) this.#setAlarm();
  }

  /** Looks whether the calendar has moved, and tells of it. */
  checkCalendar(): void {
    const by = Math.round(this.grid.measureSkew());
    if (this.grid.realign()) this.#setAlarm();
    if (Math.abs(by) <= JUMP) return;
    this.#work.onCalendarMove?.(by);
    this.#events.emit('clockJump', { by });
  }

  #halt(state: State): void {
    this.refresh();
    this.state = state;
    this.grid.freeze();
    this.#setAlarm();
  }

  /** `margin`: ticks that have been due for less than so many ms are left. */
  #countSleptTicks(margin: number): void {
    const { grid } = this;
    if (this.#awaited <= grid.count + 1) return;
    const tick = Math.min(this.#awaited - 1, grid.newestDueAt(this.#settings.clock.now() - margin));
    if (tick > grid.count) grid.countTo(tick);
  }

  #nextTick(): number {
    const isHeard = this.#events.isHeard('tick') || this.#events.isHeard('missed');
    return Math.max(this.grid.count + 1, isHeard ? 0 : this.#work.nextTick());
  }

  #setAlarm(): void {
    const { grid } = this;
    this.#cancelAlarm?.();
    this.#cancelAlarm = undefined;
    this.#awaited = this.state === 'running' ? this.#nextTick() : 0;
    if (!this.#awaited) return;
    const time = grid.monotonicOf(grid.timeOf(this.#awaited));
    const precise = this.#settings.precision === 'high';
    this.#cancelAlarm = this.alarms.at(time, () => this.#onTickDue(), { isLast: true, precise });
  }

  #onWake(ringAlarms: () => void): void {
    // Whether the timer sleeps or not, a tick comes after all else that is due at its instant.
    this.#countSleptTicks(JUST_AFTER);
    this.#isAwake = true;
    try {
      if (this.state === 'running') this.checkCalendar();
      if (this.state === 'running') this.#work.onWake?.();
      ringAlarms();
    } finally {
      this.#isAwake = false;
    }
  }

  #onTickDue(): void {
    const { grid } = this;
    const { clock, precision, maxCatchUp } = this.#settings;
    const now = clock.now();
    const first = this.#awaited;
    const newest = precision ? Math.max(first, grid.newestDueAt(now)) : first;
    this.isCatchingUp = this.newest >= first || newest > first;
    this.newest = newest;

    const stall = now - grid.monotonicOf(grid.timeOf(first));
    const dropped = Math.max(0, newest - first - (stall > this.longestReplay ? 0 : maxCatchUp));
    if (dropped && !this.#drop(first, dropped)) return;
    const tick = first + dropped;
    const lateness = now - grid.monotonicOf(grid.timeOf(tick));
    if (!precision) grid.shift(lateness);
    grid.countTo(tick);
    try {
      this.#deliver(tick, lateness);
    } finally {
      if (!this.#settings.precision) grid.move(grid.count, grid.time);
      this.#setAlarm();
    }
  }

  /** Reports ticks as missed. Returns `false` if a listener has halted the timer or moved its ticks. */
  #drop(first: number, count: number): boolean {
    const alarm = this.#cancelAlarm;
    this.grid.countTo(first + count - 1);
    this.stats.missed += count;
    this.#events.emit('missed', { count });
    return this.#cancelAlarm === alarm;
  }

  #deliver(tick: number, lateness: number): void {
    const { stats } = this;
    stats.delivered++;
    stats.totalLateness += lateness;
    stats.maxLateness = Math.max(stats.maxLateness, lateness);
    this.isInTick = true;
    this.#work.onTick(() => this.#events.emit('tick', { tick, lateness, replayed: this.newest > tick }));
    this.isInTick = false;
  }
}
