// One schedule has many spellings, such as `0 3` and `00 03`, or `UTC` and `Etc/UTC`. What counts is its times.
import type { Schedule, Task } from '../../../index.js';
import { makerOf } from '../../shared/schedule-source.js';

/** What `cadenceAsText` gives for a `cron()` or a `repeat()`. */
const STORED_SCHEDULE =
  /^(?:cron (?<cron>.*?)|repeat (?<repeat>\d+), from (?<from>.*?))(?:, timezone (?<timezone>[^,]*))?(?:, startDate (?<startDate>\S+))?$/s;

const PROBES = 16;
/** 23 days, 19 hours, 37 minutes and 23 seconds. The probes span a year, and each field of a pattern varies among them. */
const PROBE_STEP = 2_057_843_000;

/** Compares the next two times at each probe. A rare difference can escape that, and then only keeps a time that both have. */
function haveSameTimes(a: Schedule, b: Schedule, from: number): boolean {
  return Array.from({ length: PROBES }, (_, index) => from + index * PROBE_STEP).every((after) => {
    const time = a.next(after);
    return time === b.next(after) && (!time || a.next(Number(time)) === b.next(Number(time)));
  });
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
