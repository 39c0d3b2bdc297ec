// A definition is the options of a task as Redis stores them: checked, without defaults, and plain JSON.
import { createHash } from 'node:crypto';
import { formatDuration, type Schedule } from '../../../index.js';
import { cron, repeat } from '../../cron/index.js';
import type { ScheduleSource } from '../../shared/schedule-source.js';

/** Stands for a schedule that the app wrote itself. Only a replica that has added the same one can follow it. */
type CustomSchedule = { custom: string };

/** A task's options as the fleet stores them. Durations are in ms, and dates in epoch ms. */
export interface Definition {
  /** The name of its callback. Without one, each replica brings the callback in its own `add`. */
  handler?: string;
  every?: number;
  schedule?: ScheduleSource | CustomSchedule;
  at?: number;
  startDate?: number;
  stopDate?: number;
  catchUp?: 'all';
  maxLateness?: number;
  concurrency?: number;
  overlap?: 'queue';
  timeout?: number;
  warnAfter?: number;
  retry?: { times: number; delay?: number; factor: number; max?: number };
  totalRuns?: number;
  enabled?: false;
  removeOnCompleted?: true;
  data?: unknown;
}

export const lanesOf = (definition: Definition): number => definition.concurrency ?? 1;

export const isCustom = (schedule: Definition['schedule']): schedule is CustomSchedule =>
  schedule !== undefined && 'custom' in schedule;

/** Short text that is the same for equal JSON values, whatever the order of their keys. */
export function fingerprintOf(value: unknown): string {
  const sorted = (_key: string, part: unknown): unknown =>
    typeof part === 'object' && part !== null && !Array.isArray(part)
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part;
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('base64url').slice(0, 16);
}

/** Whether two definitions fall due at the same times, for as long as both last. */
export function haveSameTimes(a: Definition, b: Definition): boolean {
  const timesOf = ({ every, schedule, at, startDate }: Definition) => fingerprintOf({ every, schedule, at, startDate });
  return timesOf(a) === timesOf(b);
}

/** The schedule of a definition. An `at` task has none, and a custom one cannot be made from what is stored. */
export function scheduleOf({ every, schedule, startDate: anchor = 0 }: Definition): Schedule | undefined {
  if (every) {
    return {
      next: (after) => anchor + (Math.floor((after - anchor) / every) + 1) * every,
      description: `every ${formatDuration(every)}`,
    };
  }
  if (!schedule || isCustom(schedule)) return undefined;
  return 'cron' in schedule
    ? cron(schedule.cron, { timezone: schedule.timezone, utcOffset: schedule.utcOffset })
    : repeat(schedule.repeat, { from: schedule.from, timezone: schedule.timezone });
}
