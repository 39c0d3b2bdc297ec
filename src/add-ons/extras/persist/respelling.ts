// One schedule has many spellings, such as `0 3` and `00 03`, or `UTC` and `Etc/UTC`. What counts is its times.
import type { Schedule, Task } from '../../../index.js';
import { makerOf } from '../../shared/schedule-source.js';

/** What `cadenceAsText` gives for a `cron()` or a `repeat()`. */
const STORED_SCHEDULE =
  /^(?:cron (?<cron>.*?)|repeat (?<repeat>\d+), from (?<from>.*?))(?:, timezone (?<timezone>[^,]*))?(?:, startDate (?<startDate>\S+))?$/s;

const PROBES = 200;
/** 3 days, 19 hours, 37 minutes and 23 seconds. The probes span two years, and each field of a pattern varies among them. */
const PROBE_STEP = 329_843_000;

function haveSameTimes(a: Schedule, b: Schedule, from: number): boolean {
  const probes = Array.from({ length: PROBES }, (_, index) => from + index * PROBE_STEP);
  return probes.every((after) => a.next(after) === b.next(after));
}

/** Whether a stored cadence is another spelling of the task's schedule, with the same times from the date `from` on. */
export function isRespelt({ schedule, startDate }: Task, stored: string, from: number): boolean {
  const source = STORED_SCHEDULE.exec(stored)?.groups;
  const make = schedule && makerOf(schedule);
  if (!make || !source || source.startDate !== startDate?.toJSON()) return false;
  try {
    return haveSameTimes(make(source), schedule, from - 1);
  } catch {
    // It was another kind of schedule, or has a zone that this host does not know.
    return false;
  }
}
