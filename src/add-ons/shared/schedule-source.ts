// What a schedule was made from. A fleet stores that in Redis, so that other replicas can make the same schedule.
// `persist` stores it to tell whether a schedule has changed.
import type { Schedule } from '../../index.js';

/** The arguments of `cron()` or of `repeat()`, as JSON. */
export type ScheduleSource =
  | { cron: string; timezone?: string; utcOffset?: number }
  | { repeat: number; from: number | string; timezone?: string };

/** The same in every copy of tickwell, as when `require` and `import` are mixed. */
const SOURCE = Symbol.for('tickwell.scheduleSource');

/** Makes a schedule from the fields of a source, as text. It throws if that is not valid, or is not of its own kind. */
export type MakeSchedule = (source: Partial<Record<'cron' | 'repeat' | 'from' | 'timezone', string>>) => Schedule;

const MAKE = Symbol.for('tickwell.makeSchedule');

/** Notes the source on the schedule. A copy made by spreading does not have it, since the copy may differ. */
export function withSource<T extends Schedule>(schedule: T, source: ScheduleSource, make: MakeSchedule): T {
  return Object.defineProperties(schedule, { [SOURCE]: { value: source }, [MAKE]: { value: make } });
}

/** The source of a schedule, or `undefined` for one that the app wrote itself. */
export function sourceOf(schedule: Schedule): ScheduleSource | undefined {
  return (schedule as { [SOURCE]?: ScheduleSource })[SOURCE];
}

/** The function that made a schedule. With it, `persist` reads a stored pattern without bundling a cron parser. */
export function makerOf(schedule: Schedule): MakeSchedule | undefined {
  return (schedule as { [MAKE]?: MakeSchedule })[MAKE];
}
