// What the cadences that take a duration or a range have in common.
import { formatDuration, type Period } from '../../input/duration.js';

export function inWords(period: Period): string {
  if (typeof period === 'number') return formatDuration(period);
  return `${period.min ? formatDuration(period.min) : 'up'} to ${formatDuration(period.max)}`;
}

export const fixedLengthOf = (period: Period): number | false => typeof period === 'number' && period;
