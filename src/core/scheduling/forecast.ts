import { LAST_DATE } from '../input/date.js';
import { EPSILON, type TickGrid } from '../ticking/tick-grid.js';
import type { Cadence } from './cadence.js';
import type { PlannedTask } from './planned-task.js';
import type { Timeline } from './timeline.js';

/** A next run: its date in epoch ms, and the ms until then. */
export interface Forecast {
  date: number;
  remaining: number;
}

/** Up to `count` next runs of a task's cadence, as far as they can be known. Its `duration` ends at the timer time `endsAt`. */
export function forecast(
  { policies }: PlannedTask,
  cadence: Cadence,
  timeline: Timeline,
  { count, endsAt }: { count: number; endsAt: number },
): Forecast[] {
  const now = timeline.grid.time;
  const today = timeline.clock.wallTime();
  const present = cadence.unit === 'date' ? today : now;
  const runs: Forecast[] = [];
  /** Lists the runs from a date on. If it meets one that would be skipped, it returns the date to go on from. */
  const listFrom = (from: number): number => {
    for (const time of cadence.upcoming(timeline, present + (from - today), count - runs.length)) {
      const remaining = time - present;
      const date = today + remaining;
      if (now + remaining > endsAt + EPSILON || date > LAST_DATE) break;
      const until = policies.skipsUntil(date);
      // Rounding can put a run a little before `from`.
      if (until > Math.max(date, from + 1)) return until;
      runs.push({ date, remaining: Math.max(0, remaining) });
    }
    return Infinity;
  };
  for (let from = -Infinity; from < Infinity; ) from = listFrom(from);
  return runs;
}

/** The timer time at which a cadence is next due. It has none if it follows the calendar, or has no next turn. */
export function dueTimeOf({ unit, next }: Cadence, grid: TickGrid): number | undefined {
  if (unit === 'date' || next === Infinity) return undefined;
  return unit === 'tick' ? grid.timeOf(next) : next;
}

/** The date at which a cadence is next due. It is not put off to a tick, so that storing and restoring it adds no drift. */
export function dueDateOf(cadence: Cadence, { grid, clock }: Timeline): number | undefined {
  if (cadence.next === Infinity) return undefined;
  if (cadence.overdueSince !== undefined) return cadence.overdueSince;
  const time = dueTimeOf(cadence, grid);
  return time === undefined ? cadence.next : clock.wallTime() + (time - grid.time);
}
