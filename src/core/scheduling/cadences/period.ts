// What the cadences that take a duration or a range have in common.
import { formatDuration, type Period } from '../../input/duration.js';
import type { Start } from '../cadence.js';

export function inWords(period: Period): string {
  if (typeof period === 'number') return formatDuration(period);
  return `${period.min ? formatDuration(period.min) : 'up'} to ${formatDuration(period.max)}`;
}

export const fixedLengthOf = (period: Period): number | false => typeof period === 'number' && period;

/** The timer time of the first run: after the `delay`, or else at the `startDate`, or else one period from now. */
export function firstTimeOf(period: Period, { timeline: { grid }, task, delay, draw }: Start): number {
  const { startDate } = task.settings;
  return startDate === undefined ? grid.time + (delay ?? draw(period)) : grid.timeOfDate(startDate) + (delay ?? 0);
}

/** The date of the first run, if the task's past settles it. A `delay` or a `startDate` still holds `lastRunAt` back. */
export function carriedDateOf(
  period: Period,
  { timeline, task, delay = 0, draw, dueAt, lastRunAt }: Start,
): number | undefined {
  if (dueAt !== undefined || lastRunAt === undefined) return dueAt;
  return Math.max(lastRunAt + draw(period), (task.settings.startDate ?? timeline.clock.wallTime()) + delay);
}
