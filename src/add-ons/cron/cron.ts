import { conflict, readOptions, show } from '../../core/input/readers.js';
import type { Schedule } from '../../index.js';
import { type MakeSchedule, withSource } from '../shared/schedule-source.js';
import { describePattern } from './description.js';
import { invalidCron } from './invalid-cron.js';
import { nextInZone } from './next.js';
import { readPattern } from './pattern.js';
import { type NamedZone, readTimezone, readUtcOffset } from './read-zone.js';
import { createSchedule } from './schedule.js';
import { DAY, hostZone } from './zone.js';

/** The options of `cron`. */
export interface CronOptions {
  /** An IANA zone such as `'Europe/Berlin'`, or an offset such as `'+02:00'`. Default: the host's zone. */
  timezone?: string;
  /** A fixed offset, in place of `timezone`: minutes east of UTC, or text such as `'+02:00'`. */
  utcOffset?: number | string;
}

/** The one zone that the pattern's prefix and the options name, if they name any. */
function chooseZone(prefix: NamedZone | undefined, options: unknown): NamedZone | undefined {
  const { timezone, utcOffset } = readOptions(options, 'cron', { timezone: readTimezone, utcOffset: readUtcOffset });
  if (timezone && utcOffset) conflict('cron', 'timezone and utcOffset cannot go together. Give one of them');
  const option = timezone ?? utcOffset;
  if (prefix && option && prefix.name.toLowerCase() !== option.name.toLowerCase()) {
    conflict('cron', `the pattern's zone is ${show(prefix.name)}, but the options give ${show(option.name)}. Give one`);
  }
  return prefix ?? option;
}

/**
 * Makes a task's `schedule` from a cron pattern, such as `'0 9 * * mon-fri'`. A pattern has 5 fields, 6 with seconds
 * first, or 7 with a year last. Throws `INVALID_CRON` if the pattern is not valid.
 */
export function cron(pattern: string, options?: CronOptions): Required<Schedule> {
  const times = readPattern(pattern);
  const { name, zone = hostZone } = chooseZone(times.timezone, options ?? {}) ?? {};
  const now = Date.now();
  // A pattern whose years have passed has no next time either, but is valid.
  if (nextInZone(times, zone, now) === null && times.match(now + DAY) < Infinity) {
    invalidCron(pattern, 'it never occurs, since a clock change skips its hour');
  }
  const words = describePattern(times.fields);
  const schedule = createSchedule(name ? `${words} (${name})` : words, (after) => nextInZone(times, zone, after));
  return withSource(schedule, { cron: pattern, timezone: name }, fromSource);
}

const fromSource: MakeSchedule = ({ cron: pattern = '', timezone }) => cron(pattern, { timezone });
