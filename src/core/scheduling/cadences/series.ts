import type { DueRun } from '../../due-run.js';
import type { Period } from '../../input/duration.js';
import { EPSILON } from '../../ticking/tick-grid.js';
import type { Cadence, CadenceTask } from '../cadence.js';
import { drawnSpan, fixedSpan, type Span } from '../count-times.js';
import type { Draw, Timeline } from '../timeline.js';

/** What `tickInterval`, `every` and `rate` have in common: runs that follow each other by a step, and start on ticks. */
export abstract class Series implements Cadence {
  abstract readonly unit: 'tick' | 'time';
  protected readonly step: Period;
  #origin: number;
  /** How many fixed steps it has taken from the origin. */
  #index = 0;
  /** Overdue runs that the next one will stand for. */
  #missed = 0;

  constructor(first: number, step: Period) {
    this.#origin = first;
    this.step = step;
  }

  get next(): number {
    return this.position;
  }

  take(timeline: Timeline, task: CadenceTask, endsAt: number): DueRun | undefined {
    const { step } = this;
    const replaysAll = timeline.isCatchingUp && this.catchesUpAll(task);
    const horizon = timeline.isCatchingUp && !replaysAll ? timeline.newestTick : timeline.grid.count;
    // The usual turn: one run is due, on this very tick.
    const isUsual =
      !this.#missed &&
      typeof step === 'number' &&
      this.position + step > this.endOf(horizon, timeline) + EPSILON &&
      !(timeline.isCatchingUp && this.tickOf(this.position, timeline) < timeline.grid.count);
    if (!isUsual) return this.takeAll(timeline, task, endsAt);
    this.#index++;
    return replaysAll ? timeline.replayed : timeline.onTime;
  }

  countDue(timeline: Timeline, _end: number, limit?: number): number {
    const through = limit === undefined ? this.endOf(timeline.grid.count, timeline) : this.dueThrough(limit, timeline);
    return this.#missed + (this.next <= through + EPSILON ? this.spanThrough(through, timeline.draw).count : 0);
  }

  upcoming(timeline: Timeline, earliest: number, count: number): number[] {
    const { grid } = timeline;
    const { step } = this;
    const soonest = Math.max(grid.tickAt(earliest), this.tickOf(this.next, timeline), timeline.soonestTick);
    if (typeof step !== 'number') return [grid.timeOf(soonest)];
    const passed = this.spanThrough(this.endOf(grid.tickAt(earliest) - 1, timeline), timeline.draw).count;
    return Array.from({ length: count }, (_, ahead) => {
      const position = this.#origin + (this.#index + passed + ahead) * step;
      return grid.timeOf(Math.max(soonest, this.tickOf(position, timeline)));
    });
  }

  /** Where its next run lies, in its unit. */
  protected get position(): number {
    const { step } = this;
    return typeof step === 'number' ? this.#origin + this.#index * step : this.#origin;
  }

  /** The last position that belongs to a tick. */
  protected endOf(tick: number, timeline: Timeline): number {
    return timeline.timeOf(tick);
  }

  /** The tick that a position belongs to. */
  protected tickOf(position: number, { grid }: Timeline): number {
    return grid.tickAt(position);
  }

  /** The last position that is due at a timer time. */
  protected dueThrough(time: number, _timeline: Timeline): number {
    return time;
  }

  /** Of the runs in `span`, those that the turn on `newestTick` only stands for. */
  protected olderOf(span: Span, _newestTick: number, _timeline: Timeline): Omit<Span, 'newest'> {
    return { count: span.count - 1, next: span.newest };
  }

  /** Whether every overdue run happens, or only the latest. */
  private catchesUpAll({ settings }: CadenceTask): boolean {
    return settings.catchUp ? settings.catchUp === 'all' : this.unit === 'tick';
  }

  protected spanThrough(limit: number, draw: Draw): Span {
    const { step } = this;
    return typeof step === 'number'
      ? fixedSpan(this.#origin, this.#index, step, limit)
      : drawnSpan(this.#origin, step, limit, draw);
  }

  protected moveTo(position: number): void {
    const { step } = this;
    if (typeof step === 'number') this.#index = Math.round((position - this.#origin) / step);
    else this.#origin = position;
  }

  /** Takes a turn on which any number of runs may be due. */
  protected takeAll(timeline: Timeline, task: CadenceTask, endsAt: number): DueRun | undefined {
    const { grid, isCatchingUp } = timeline;
    const tick = grid.count;
    const catchesUpAll = this.catchesUpAll(task);
    // Under 'latest' the turn moves to the newest overdue run. It moves once, or a timer that stays behind would
    // never run the task.
    const horizon = catchesUpAll || this.#missed ? tick : timeline.newestTick;
    const lastTick = Math.max(tick, Math.min(horizon, grid.tickThrough(endsAt)));
    const span = this.spanThrough(this.endOf(lastTick, timeline), timeline.draw);
    const isLate = isCatchingUp || this.unit === 'tick';
    const newestTick = isLate ? Math.min(lastTick, this.tickOf(span.newest, timeline)) : tick;
    const older = this.olderOf(span, newestTick, timeline);
    const missed = this.#missed + older.count;

    const isPostponed = newestTick > tick;
    this.#missed = isPostponed ? missed : 0;
    this.moveTo(isPostponed ? older.next : span.next);
    if (isPostponed || !span.count) return undefined;
    const count = span.count - older.count;
    return timeline.dueAt(timeline.timeOf(newestTick), { missed, count, isCatchUp: isCatchingUp && catchesUpAll });
  }
}
