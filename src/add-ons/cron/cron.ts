import cronstrue from 'cronstrue';
import { conflict, readOptions } from '../../core/input/readers.js';
import { type Schedule, TaskTimerError } from '../../index.js';
import { withSource } from '../shared/schedule-source.js';
import { nextInZone } from './next.js';
import { invalidCron, readPattern } from './pattern.js';
import { readTimezone, readUtcOffset } from './read-zone.js';
import { createSchedule } from './schedule.js';
import { hostZone } from './zone.js';

interface CronOptions {
  /** An IANA zone such as `'Europe/Berlin'`, or an offset such as `'+02:00'`. Default: the host's zone. */
  timezone?: string;
  /** A fixed offset instead: minutes east of UTC, or text such as `'+02:00'`. */
  utcOffset?: number | string;
}

function inWords(text: string): string {
  try {
    return cronstrue.toString(text);
  } catch {
    // cronstrue has no words for a few patterns that croner can run.
    return text;
  }
}

/** The schedule of a cron pattern with 5 fields, or 6 with seconds first. Throws `INVALID_CRON` on a bad one. */
export function cron(pattern: string, options?: CronOptions): Required<Schedule> {
  const parsed = readPattern(pattern);
  const readers = { timezone: readTimezone, utcOffset: readUtcOffset };
  const { timezone, utcOffset } = readOptions(options ?? {}, 'cron', readers);
  if (timezone && utcOffset) conflict('cron', 'timezone and utcOffset cannot go together. Give one of them');
  const { name, zone = hostZone } = timezone ?? utcOffset ?? {};
  if (nextInZone(parsed, zone, Date.now()) === null)
    invalidCron(pattern, 'it never occurs, since a clock change skips its hour');
  const words = inWords(parsed.text);
  const schedule = createSchedule(name ? `${words} (${name})` : words, (after) => nextInZone(parsed, zone, after));
  return withSource(schedule, { cron: pattern, timezone: name });
}

/** Whether `cron()` would take this pattern. */
export function isCron(pattern: unknown): boolean {
  try {
    readPattern(pattern);
    return true;
  } catch (error) {
    if (error instanceof TaskTimerError) return false;
    throw error;
  }
}
