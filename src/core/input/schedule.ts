import { label } from '../../old-core/input/task-options.js';
import type { Schedule } from '../../old-core/timer/options.js';
import { LAST_DATE } from './date.js';
import { refuse } from './readers.js';

/** Asks a task's schedule for its next time. Throws unless the answer is a later date, or `null`. */
export function readNextTime(id: string, schedule: Schedule, after: number): number | null {
  const time = schedule.next(after);
  if (time === null || (typeof time === 'number' && time > after && time <= LAST_DATE)) return time;
  return refuse(`${label(id)}: schedule.next(${after})`, time, 'a later time in epoch ms, or null');
}
