// Where a cadence begins. This file alone knows what a `startDate` and a carry-over mean for a task's first run.
import type { Period } from '../input/duration.js';
import { JUST_AFTER } from '../ticking/tick-grid.js';
import type { Start } from './cadence.js';
import { CORRECTION } from './count-times.js';

/** The timer time of the first run: after the `delay`, or else at the `startDate`, or else one period from now. */
export function firstTimeOf(period: Period, { timeline: { grid }, startDate, delay, draw }: Start): number {
  return startDate === undefined ? grid.time + (delay ?? draw(period)) : grid.timeOfDate(startDate) + (delay ?? 0);
}

/** The timer time from which a task's runs are owed. Those that had passed before it began are not made up. */
export function firstOwedTimeOf(step: Period, { timeline: { grid }, opening }: Start): number {
  if (opening === 'awaited') return -Infinity;
  if (opening !== 'now') return grid.time;
  // A task that was to start now is still owed one run, the newest.
  const longestStep = typeof step === 'number' ? step : step.max;
  return grid.time - (longestStep - 2 * JUST_AFTER);
}

/** The tick of the first run of a task that runs on every so many ticks. */
export function firstTickOf(
  interval: number,
  { timeline: { grid }, task, startDate, opening, openTick }: Start,
): number {
  const { addedOnTick, settings } = task;
  let phase = settings.tickDelay ?? 0;
  let earliest = addedOnTick + phase + 1;
  if (startDate !== undefined) {
    // The first tick at or after the date is the task's own tick 1.
    const start = grid.timeOfDate(startDate);
    phase += Math.max(grid.tickAt(start) - 1, opening === 'now' || start >= grid.time ? grid.count : -Infinity);
    earliest = Math.max(addedOnTick, phase) + 1;
  }
  return phase + Math.ceil((Math.max(openTick, earliest) - phase) / interval) * interval;
}

/** The date of the first run, if the task's past settles it. A `delay` or a `startDate` still holds `lastRunAt` back. */
export function carriedDateOf(
  period: Period,
  { timeline, startDate, delay = 0, draw, dueAt, lastRunAt }: Start,
): number | undefined {
  if (dueAt !== undefined || lastRunAt === undefined) return dueAt;
  return Math.max(lastRunAt + draw(period), (startDate ?? timeline.clock.wallTime()) + delay);
}

/** The date after which a schedule's times are due. */
export function dueAfterOf({ timeline, startDate = -Infinity, opening, dueAt, lastRunAt, takenAt }: Start): number {
  const now = timeline.clock.wallTime();
  const missedSince = dueAt === undefined ? lastRunAt : dueAt - 1;
  const last = missedSince ?? takenAt ?? -Infinity;
  // What passes while the timer is stopped is not missed, and no time is taken twice if the clock was set back a little.
  const isOwed = opening === 'awaited' || missedSince !== undefined;
  const after = last - now > CORRECTION && dueAt === undefined ? now : isOwed ? last : Math.max(last, now);
  return Math.max(after, startDate - 1);
}
