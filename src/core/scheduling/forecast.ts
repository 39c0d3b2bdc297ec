import { EPSILON, type TickGrid } from '../ticking/tick-grid.js';
import type { Cadence } from './cadence.js';
import type { Timeline } from './timeline.js';

/** What keeps a task from running, besides its cadence. */
export interface Bounds {
  /** It skips its runs for so many ms from now. */
  rest: number;
  stopDate: number;
  /** The timer time at which its `duration` ends. */
  endsAt: number;
}

/** A next run: its date in epoch ms, and the ms until then. */
export interface Forecast {
  date: number;
  remaining: number;
}

/** Up to `count` next runs of a cadence, as far as they can be known. */
export function forecast(
  cadence: Cadence,
  timeline: Timeline,
  count: number,
  { rest, stopDate, endsAt }: Bounds,
): Forecast[] {
  const now = timeline.grid.time;
  const today = timeline.clock.wallTime();
  const isDate = cadence.unit === 'date';
  const present = isDate ? today : now;
  return cadence
    .upcoming(timeline, rest > 0 ? present + rest : -Infinity, count)
    .map((time) => ({ date: isDate ? time : today + (time - now), remaining: time - present }))
    .filter(({ date, remaining }) => date < stopDate && now + remaining <= endsAt + EPSILON)
    .map(({ date, remaining }) => ({ date, remaining: Math.max(0, remaining) }));
}

/** The timer time at which a cadence is next due. It has none if it follows the calendar, or has no next turn. */
export function dueTimeOf({ unit, next }: Cadence, grid: TickGrid): number | undefined {
  if (unit === 'date' || next === Infinity) return undefined;
  return unit === 'tick' ? grid.timeOf(next) : next;
}

/** The date at which a cadence is next due. It is not put off to a tick, so that storing and restoring it adds no drift. */
export function dueDateOf(cadence: Cadence, { grid, clock }: Timeline): number | undefined {
  if (cadence.next === Infinity) return undefined;
  const time = dueTimeOf(cadence, grid);
  return time === undefined ? cadence.next : clock.wallTime() + (time - grid.time);
}
