import type { Cancel } from '../../core/ticking/clock.js';
import type { TimerSettings } from '../input/timer-options.js';
import type { Alarms } from './alarms.js';

/** Times closer than this, in ms, are the same time: it absorbs the rounding of fractions. */
export const EPSILON = 0.001;
/** `Date.now` counts whole ms, so a smaller move of the calendar is noise. */
const CALENDAR_NOISE = 2;
/** After a move of the calendar, an aligned tick may come this late rather than a whole interval later. */
const ALIGN_SLACK = 10;

/**
 * Counts ticks on a grid in timer time, which starts at 0 and stands still while halted.
 * Every deadline is computed from the grid's origin, so errors never add up.
 */
export class Ticker {
  /** The number of the last tick. */
  count = 0;
  /** The timer time at which the last tick was due. */
  last = 0;
  /** The newest tick known to be due; above `count` during a catch-up. */
  newest = 0;
  /** Whether the last tick belongs to a catch-up, as its final tick or before. */
  catchingUp = false;
  /** Calendar time less monotonic time, as last measured. */
  skew = 0;

  readonly #settings: TimerSettings;
  readonly #alarms: Alarms;
  readonly #onMissed: (count: number) => void;
  readonly #onTick: (lateness: number) => void;
  #frozenAt: number | undefined = 0;
  /** The monotonic time of timer time 0. */
  #zero = 0;
  /** Tick number `#originTick` is due at timer time `#origin`. */
  #origin = 0;
  #originTick = 0;
  #alignedSkew = 0;
  #cancel: Cancel | undefined;

  constructor(
    settings: TimerSettings,
    alarms: Alarms,
    onMissed: (count: number) => void,
    onTick: (lateness: number) => void,
  ) {
    this.#settings = settings;
    this.#alarms = alarms;
    this.#onMissed = onMissed;
    this.#onTick = onTick;
  }

  /** Timer time. */
  get time(): number {
    return this.#frozenAt ?? this.#settings.clock.now() - this.#zero;
  }

  /** The timer time at which a tick is due. */
  timeOf(tick: number): number {
    return this.#origin + (tick - this.#originTick) * this.#settings.interval;
  }

  /** The first tick at or after a timer time. */
  tickAt(time: number): number {
    return this.#originTick + Math.ceil((time - this.#origin - EPSILON) / this.#settings.interval);
  }

  monotonicOf(time: number): number {
    return this.#zero + time;
  }

  /** The timer time of a calendar time, were nothing to pause or jump in between. */
  timeOfDate(date: number): number {
    return date - this.#settings.clock.wallTime() + this.time;
  }

  /** Halts at tick 0 and time 0. */
  rewind(): void {
    this.halt();
    this.count = this.newest = this.last = this.#frozenAt = 0;
    this.#moveGrid(0, 0);
    this.measureSkew();
  }

  run(): void {
    this.#zero = this.#settings.clock.now() - this.time;
    this.#frozenAt = undefined;
    this.#align(0);
    this.arm();
  }

  halt(): void {
    this.#frozenAt = this.time;
    this.arm();
  }

  /** Follows a change of the interval. */
  regrid(): void {
    this.newest = this.count;
    this.#moveGrid(this.count + 1, Math.max(this.last + this.#settings.interval, this.time));
    this.arm();
  }

  /** Returns how far the calendar has moved against monotonic time since the last call. */
  measureSkew(): number {
    const { clock, align } = this.#settings;
    const before = this.skew;
    this.skew = clock.wallTime() - clock.now();
    if (align && Math.abs(this.skew - this.#alignedSkew) > CALENDAR_NOISE) {
      this.#align(ALIGN_SLACK);
      this.arm();
    }
    return this.skew - before;
  }

  /** Sets the alarm for the next tick, or clears it when halted. */
  arm(): void {
    this.#cancel?.();
    this.#cancel =
      this.#frozenAt === undefined
        ? this.#alarms.at(this.#deadlineOf(this.count + 1), this.#fire, this.#settings.precision === 'high')
        : undefined;
  }

  #deadlineOf(tick: number): number {
    return this.#zero + this.timeOf(tick);
  }

  #moveGrid(tick: number, time: number): void {
    this.#originTick = tick;
    this.#origin = time;
    this.#align(0);
  }

  /** Moves the next tick to the multiple of the interval before it, or after it if that has passed. */
  #align(slack: number): void {
    const { align, clock, interval } = this.#settings;
    if (!align) return;
    // The calendar is read first and rounds down, so the tick errs on the late side.
    const wall = clock.wallTime();
    this.#alignedSkew = wall - clock.now();
    const wait = this.timeOf(this.count + 1) - this.time;
    const phase = (wall + wait) % interval;
    if (phase > EPSILON) this.#origin += wait - phase > EPSILON - slack ? -phase : interval - phase;
  }

  readonly #fire = (): void => {
    const { clock, precision, maxCatchUp } = this.#settings;
    const alarm = this.#cancel;
    const now = clock.now();
    let newest = this.tickAt(now - this.#zero);
    if (this.#deadlineOf(newest) > now) newest--;
    if (!precision || newest <= this.count) newest = this.count + 1;
    this.catchingUp = this.newest > this.count || newest > this.count + 1;
    this.newest = newest;

    const dropped = newest - this.count - 1 - maxCatchUp;
    if (dropped > 0) {
      this.count += dropped;
      this.last = this.timeOf(this.count);
      this.#onMissed(dropped);
      // A listener has halted the ticker or moved its grid.
      if (this.#cancel !== alarm) return;
    }

    const tick = ++this.count;
    const lateness = now - this.#deadlineOf(tick);
    if (!precision) this.#origin += lateness;
    this.last = this.timeOf(tick);
    try {
      this.#onTick(lateness);
    } finally {
      if (!this.#settings.precision) this.#moveGrid(this.count, this.time);
      this.arm();
    }
  };
}
