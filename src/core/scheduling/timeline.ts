import { type DueRun, dueRun } from '../due-run.js';
import type { Period } from '../input/duration.js';
import type { Clock } from '../ticking/clock.js';
import type { Events } from '../ticking/events.js';
import { EPSILON, type TickGrid } from '../ticking/tick-grid.js';
import type { TickLoop } from '../ticking/tick-loop.js';
import type { TickerSettings } from '../ticking/ticker-options.js';

type Settings = Readonly<Pick<TickerSettings, 'clock' | 'maxCatchUp' | 'precision'> & { random(): number }>;

/** Gives a period's length: the number itself, or one at random from a range. */
export type Draw = (period: Period) => number;

/** Where the timer stands, as cadences see it. */
export class Timeline {
  readonly grid: TickGrid;
  readonly clock: Clock;
  readonly settings: Settings;
  readonly events: Pick<Events, 'reportErrorSoon'>;
  /** The due run of every task that is on time on the current tick. */
  onTime = dueRun(0, 0);
  /** The same, for tasks that replay every run of a catch-up. */
  replayed = this.onTime;
  /** Whether the current tick belongs to a catch-up. */
  isCatchingUp = false;
  /** How many more overdue calendar times may be counted in this wake. */
  countsLeft = 0;

  readonly #loop: TickLoop;
  /** The last tick on which tasks were given their turns. */
  #servedTick = 0;

  constructor(loop: TickLoop, settings: Settings, events: Pick<Events, 'reportErrorSoon'>) {
    this.#loop = loop;
    this.grid = loop.grid;
    this.settings = settings;
    this.clock = settings.clock;
    this.events = events;
  }

  /** Draws with the user's source of chance. If that throws, a range gives its maximum. */
  readonly draw: Draw = (period) => {
    if (typeof period === 'number') return period;
    const { min = 0, max } = period;
    const { random } = this.settings;
    try {
      return min + (max - min) * Math.min(1, Math.max(0, random() || 0));
    } catch (error) {
      this.events.reportErrorSoon(error);
      return max;
    }
  };

  /** The newest tick that is due. During a catch-up it is above the count. */
  get newestTick(): number {
    return Math.max(this.grid.count, this.#loop.newest);
  }

  /** The first tick whose turns are still to be given. For a `tick` listener, that is the current one. */
  get openTick(): number {
    const { count } = this.grid;
    return this.#loop.isInTick && this.#servedTick < count ? count : count + 1;
  }

  /** The first tick on which a task that is already planned can run. */
  get soonestTick(): number {
    return this.grid.count + (this.#loop.isInTick ? 0 : 1);
  }

  beginTurns(): void {
    this.#servedTick = this.grid.count;
    this.isCatchingUp = this.#loop.isCatchingUp;
    this.onTime = this.dueAt(this.grid.last);
    if (this.isCatchingUp) this.replayed = this.dueAt(this.grid.last, { isCatchUp: true });
  }

  rewind(): void {
    this.#servedTick = 0;
  }

  /** The timer time of a tick, the current one included. */
  timeOf(tick: number): number {
    return tick === this.grid.count ? this.grid.last : this.grid.timeOf(tick);
  }

  /** Whether a tick is sure to come at a timer time. Without `precision`, ticks do not keep to their times. */
  isTickAt(time: number): boolean {
    return !!this.settings.precision && this.grid.timeOf(this.grid.tickAt(time)) - time < EPSILON;
  }

  /** A run that was due at a timer time. */
  dueAt(time: number, facts?: Partial<DueRun>): DueRun {
    const dueAt = this.grid.monotonicOf(time);
    return dueRun(Math.floor(dueAt + this.grid.skew), dueAt, facts);
  }

  /** A run that was due at a calendar time. */
  dueOnDate(date: number, facts?: Partial<DueRun>): DueRun {
    return dueRun(date, this.clock.now() - (this.clock.wallTime() - date), facts);
  }
}
