import { LAST_DATE } from './date.js';
import { type Reader, refuse, withMethods } from './readers.js';
import { label } from './task-id.js';

/** The calendar times at which a task runs. `cron()` and `repeat()` from `tickwell/cron` make one. */
export interface Schedule {
  /** The first time strictly after `after`, in epoch ms, or `null` if there is none. The same question must always get the same answer. */
  next(after: number): number | null;
  /** The schedule in words. */
  description?: string;
}

export const readSchedule: Reader<Schedule> = (value, name) =>
  typeof value === 'string'
    ? refuse(name, value, 'an object with next(). Pass the pattern to cron(), from "tickwell/cron"')
    : withMethods<Schedule>('next')(value, name);

/** Asks a task's schedule for its next time. Throws unless the answer is a later date, or `null`. */
export function readNextTime(id: string, schedule: Schedule, after: number): number | null {
  const time = schedule.next(after);
  if (time === null || (typeof time === 'number' && time > after && time <= LAST_DATE)) return time;
  return refuse(`${label(id)}: schedule.next(${after})`, time, 'a later time in epoch ms, or null');
}
