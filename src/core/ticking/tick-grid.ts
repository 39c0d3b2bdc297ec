import type { TickerSettings } from './ticker-options.js';

/** Times closer than this, in ms, are the same time: it absorbs the rounding of fractions. */
export const EPSILON = 0.001;
/** Added to a time, this gives the nearest one that counts as later. */
export const JUST_AFTER = 0.002;
/** `Date.now` counts whole ms, so a smaller move of the calendar is noise. */
const CALENDAR_NOISE = 2;
/** After a move of the calendar, an aligned tick may come this late rather than a whole interval later. */
const ALIGN_SLACK = 10;

type Settings = Readonly<Pick<TickerSettings, 'clock' | 'interval' | 'align'>>;

/**
 * When each tick is due, in timer time: the ms that the timer has run since its start, pauses left out.
 * Every tick's time is computed from one origin, so errors never add up.
 */
export class TickGrid {
  /** The number of the last tick. */
  count = 0;
  /** The timer time at which the last tick was due. */
  last = 0;
  /** Calendar time less monotonic time, as last measured. */
  skew = 0;

  readonly #settings: Settings;
  #frozenAt: number | undefined = 0;
  /** The monotonic time of timer time 0. */
  #zero = 0;
  /** Tick number `#originTick` is due at timer time `#origin`. */
  #origin = 0;
  #originTick = 0;
  #alignedSkew = 0;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  get interval(): number {
    return this.#settings.interval;
  }

  /** Timer time. */
  get time(): number {
    return this.#frozenAt ?? this.#settings.clock.now() - this.#zero;
  }

  /** The timer time at which a tick is due. */
  timeOf(tick: number): number {
    return this.#origin + (tick - this.#originTick) * this.interval;
  }

  /** The first tick at or after a timer time. */
  tickAt(time: number): number {
    return this.#originTick + Math.ceil((time - this.#origin - EPSILON) / this.interval);
  }

  /** The last tick at or before a timer time. */
  tickThrough(time: number): number {
    return this.tickAt(time + JUST_AFTER) - 1;
  }

  /** The monotonic time of a timer time, were nothing to pause in between. */
  monotonicOf(time: number): number {
    return this.#zero + time;
  }

  /** The timer time of a calendar time, were nothing to pause or jump in between. */
  timeOfDate(date: number): number {
    return date - this.#settings.clock.wallTime() + this.time;
  }

  /** The newest tick that is due at a monotonic time. It has no tolerance, since no tick may come early. */
  newestDueAt(now: number): number {
    const tick = this.tickAt(now - this.#zero);
    return this.monotonicOf(this.timeOf(tick)) > now ? tick - 1 : tick;
  }

  countTo(tick: number): void {
    this.count = tick;
    this.last = this.timeOf(tick);
  }

  /** Stands still at tick 0 and time 0. */
  rewind(): void {
    this.count = this.last = this.#frozenAt = 0;
    this.move(0, 0);
    this.measureSkew();
  }

  /** Lets timer time go on, from a monotonic time. */
  run(from: number): void {
    this.#zero = from - this.time;
    this.#frozenAt = undefined;
    this.#align(0);
  }

  freeze(): void {
    this.#frozenAt = this.time;
  }

  /** Has a tick be due at a timer time, and the later ones follow from there. */
  move(tick: number, time: number): void {
    this.#originTick = tick;
    this.#origin = time;
    this.#align(0);
  }

  /** Makes every tick so many ms later. */
  shift(ms: number): void {
    this.#origin += ms;
  }

  /** Returns how far the calendar has moved against monotonic time since the last call. */
  measureSkew(): number {
    const { clock } = this.#settings;
    const before = this.skew;
    this.skew = clock.wallTime() - clock.now();
    return this.skew - before;
  }

  /** Brings aligned ticks back into line with the calendar, as last measured. Returns whether they had left it. */
  realign(): boolean {
    const isOff = this.#settings.align && Math.abs(this.skew - this.#alignedSkew) > CALENDAR_NOISE;
    if (isOff) this.#align(ALIGN_SLACK);
    return isOff;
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
    if (phase > EPSILON) this.shift(wait - phase > EPSILON - slack ? -phase : interval - phase);
  }
}
