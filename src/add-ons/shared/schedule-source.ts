// What a schedule was made from. A fleet stores that in Redis, so that other replicas can make the same schedule.
import type { Schedule } from '../../index.js';

/** The arguments of `cron()` or of `repeat()`, as JSON. */
export type ScheduleSource =
  | { cron: string; timezone?: string; utcOffset?: number }
  | { repeat: number; from: number | string; timezone?: string };

/** Every entry point bundles its own copy of this file, so the key must be the same in all. */
const SOURCE = Symbol.for('tickwell.scheduleSource');

/** Notes the source on the schedule. A copy made by spreading does not have it, since the copy may differ. */
export function withSource<T extends Schedule>(schedule: T, source: ScheduleSource): T {
  return Object.defineProperty(schedule, SOURCE, { value: source });
}

/** The source of a schedule, or `undefined` for one that the app wrote itself. */
export function sourceOf(schedule: Schedule): ScheduleSource | undefined {
  return (schedule as { [SOURCE]?: ScheduleSource })[SOURCE];
}
