import { formatDuration, type Period } from '../../core/input/duration.js';
import type { TaskSettings } from '../input/task-options.js';

const ticks = (count: number): string => `${count} tick${count === 1 ? '' : 's'}`;

function inWords(period: Period): string {
  if (typeof period === 'number') return formatDuration(period);
  return `${period.min ? formatDuration(period.min) : 'up'} to ${formatDuration(period.max)}`;
}

/** A task's cadence in words. */
export function describe(settings: TaskSettings): string {
  const { tickInterval = 1, tickDelay, every, cooldown, rate, schedule, at, delay } = settings;
  if (schedule) return schedule.description ?? 'on a schedule';
  if (at !== undefined) return `once at ${new Date(at).toJSON()}`;
  if (every) return `every ${inWords(every).replace(/^1 (?=\w+$)/, '')}`;
  if (cooldown !== undefined) return `${inWords(cooldown)} after each run`;
  if (rate) return rate < Infinity ? `${rate === 1 ? 'once' : `${rate} times`} a second` : 'back to back';
  if (delay !== undefined) return `once after ${inWords(delay)}`;
  return `every ${tickInterval > 1 ? ticks(tickInterval) : 'tick'}${tickDelay ? `, after ${ticks(tickDelay)}` : ''}`;
}
