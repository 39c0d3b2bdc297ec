// What `persist` needs to know of a task's cadence.
import { CORRECTION } from '../../../core/scheduling/count-times.js';
import type { Schedule, Task } from '../../../index.js';
import { sourceOf } from '../../shared/schedule-source.js';

type Period = NonNullable<Task['every']>;

const longestOf = (period: Period = 0): number => (typeof period === 'number' ? period : period.max);
const shortestOf = (period: Period): number => (typeof period === 'number' ? period : (period.min ?? 0));

function valueAsText(value: Period | Date | string): string {
  if (typeof value !== 'object') return String(value);
  return 'max' in value ? `${shortestOf(value)}..${longestOf(value)}` : value.toJSON();
}

/** Such as "every 5000, startDate 2027-02-01T00:00:00.000Z". This text is stored, so it must never be reworded. */
function optionsAsText(options: Record<string, Period | Date | string | null | undefined>): string {
  return Object.entries(options)
    .flatMap(([name, value]) => (value === undefined || value === null ? [] : `${name} ${valueAsText(value)}`))
    .join(', ');
}

function cadenceOptionsOf(task: Task, interval: number): Record<string, Period | Date | string | undefined> {
  const { every, cooldown, rate, schedule, at, delay, tickInterval } = task;
  if (schedule) return sourceOf(schedule) ?? { schedule: schedule.description ?? '' };
  // Beside these, a `delay` concerns only the first run, and may differ at each start.
  if ((every ?? cooldown ?? rate ?? at) !== undefined) return { every, cooldown, rate, at };
  return delay === undefined ? { tickInterval, interval } : { delay };
}

/** Text that changes when a task's cadence does. `interval` is that of its timer. */
export function cadenceAsText(task: Task, interval: number): string {
  return optionsAsText({ ...cadenceOptionsOf(task, interval), startDate: task.startDate });
}

/** Text that changes with the options that can end a task before its cadence does. */
export function limitsAsText({ totalRuns, stopDate, duration }: Task): string | undefined {
  return optionsAsText({ totalRuns, stopDate, duration }) || undefined;
}

/** When a task with a `cooldown` is next due, if its run ends or is skipped at the date `now`. */
export function endOfCooldown({ cooldown }: Task, now: number): number | undefined {
  return cooldown === undefined ? undefined : now + shortestOf(cooldown);
}

/** A schedule's first time after a date. If the schedule is at fault there is none, and the timer reports that. */
function nextTimeOf(schedule: Schedule, after: number): number | undefined {
  try {
    return Number(schedule.next(after) ?? NaN) || undefined;
  } catch {
    return undefined;
  }
}

/**
 * The stored due time, as far as the task's cadence can have given it. One that was stored while the clock was years
 * ahead would keep the task from running, and a schedule of the app's own can change without its description.
 */
export function checkDueAt(task: Task, dueAt: number, { now, interval }: { now: number; interval: number }) {
  const { schedule, every, cooldown, rate, delay, tickInterval, tickDelay, startDate } = task;
  const from = Math.max(now, startDate?.getTime() ?? now);
  if (schedule) {
    const latest = nextTimeOf(schedule, from + CORRECTION) ?? Infinity;
    return dueAt <= latest && nextTimeOf(schedule, dueAt - 1) === dueAt ? dueAt : undefined;
  }
  const ticks = delay === undefined ? (tickInterval + tickDelay) * interval : 0;
  const period = rate ? Math.max(1000 / rate, interval) : longestOf(every ?? cooldown ?? ticks);
  return Math.min(dueAt, from + longestOf(delay) + period);
}
