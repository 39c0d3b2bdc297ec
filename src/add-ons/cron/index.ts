import cronstrue from 'cronstrue';
import { accepting, conflict, readOptions, refuse } from '../../core/input/readers.js';
import { type Schedule, TaskTimerError } from '../../index.js';
import { nextInZone } from './next.js';
import { invalidCron, readPattern } from './pattern.js';
import { hostZone, readZone } from './zone.js';

interface CronOptions {
  /** An IANA zone, such as `'Europe/Berlin'`. Default: the host's. */
  timezone?: string;
  /** A fixed offset instead, in minutes east of UTC. */
  utcOffset?: number;
}

const readOffset = accepting<number>(
  'a whole number of minutes east of UTC, less than a day',
  (value) => Number.isInteger(value) && Math.abs(value as number) < 1440,
);

function inWords(text: string): string {
  try {
    return cronstrue.toString(text);
  } catch {
    // cronstrue has no words for a few patterns that croner can run.
    return text;
  }
}

function nameOfOffset(minutes: number): string {
  return `UTC${minutes < 0 ? '-' : '+'}${new Date(Math.abs(minutes) * 60_000).toJSON().slice(11, 16)}`;
}

/** The schedule of a cron pattern with 5 fields, or 6 with seconds first. Throws `INVALID_CRON` on a bad one. */
export function cron(pattern: string, options?: CronOptions): Required<Schedule> {
  const parsed = readPattern(pattern);
  const { timezone, utcOffset } = readOptions(options ?? {}, 'cron', { timezone: readZone, utcOffset: readOffset });
  if (timezone && utcOffset !== undefined)
    conflict('cron', 'timezone and utcOffset cannot go together. Give one of them');
  const zone = timezone ?? (utcOffset === undefined ? hostZone : () => utcOffset * 60_000);
  const place = options?.timezone?.trim() ?? (utcOffset === undefined ? '' : nameOfOffset(utcOffset));
  if (nextInZone(parsed, zone, Date.now()) === null)
    invalidCron(pattern, 'it never occurs, since a clock change skips its hour');

  return {
    description: `${inWords(parsed.text)}${place && ` (${place})`}`,
    next(after) {
      const instant = new Date(after).getTime();
      if (Number.isNaN(instant)) refuse('next: after', after, 'a time in epoch ms');
      return nextInZone(parsed, zone, instant);
    },
  };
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
