import { type DateInput, LAST_DATE, readDate } from '../../core/input/date.js';
import { readNonzeroDuration } from '../../core/input/duration.js';
import { readOptions, refuse, unquote } from '../../core/input/readers.js';
import { type Duration, formatDuration, type Schedule } from '../../index.js';
import { type MakeSchedule, withSource } from '../shared/schedule-source.js';
import { nextInZone } from './next.js';
import { type NamedZone, readTimezone } from './read-zone.js';
import { createSchedule } from './schedule.js';
import { changeNear, DAY, type Zone } from './zone.js';

/** The options of `repeat`. */
export interface RepeatOptions {
  /** The first time. It may lie in the past. Text without an offset is local time in `timezone`, or else the host's. */
  from: DateInput;
  /** The zone in which a period of whole days keeps its local time. Without one, a day is always 24 hours. */
  timezone?: string;
}

/** The first time of a schedule: the instant at which it occurs, and the local time that was asked for. */
interface Start {
  instant: number;
  local: number;
}

const UTC: NamedZone = { name: 'UTC', zone: () => 0 };
const WITHOUT_OFFSET = /^(\d{4}-\d\d-\d\d)((?:T|\s+)[\d:.,]+)?$/i;

/** The first of `first`, `first + period` and so on that is later than `time`. */
function firstAfter(time: number, first: number, period: number): number {
  return time < first ? first : time - ((time - first) % period) + period;
}

/** When a local time occurs: the first time if clocks repeat it, and at the end of the gap if they skip it. */
function instantOf(local: number, zone: Zone): number {
  const { before, after, at } = changeNear(zone, local);
  return local - before < at ? local - before : Math.max(local - after, at);
}

function readLength(period: unknown): number {
  const name = 'repeat: the period';
  const length = readNonzeroDuration(period, name);
  if (!Number.isInteger(length)) refuse(name, period, 'a whole number of ms');
  // A duration's year is 365.25 days, so the time of day would move by six hours each year.
  if (typeof period === 'string' && /[\d\s]y/i.test(period)) {
    refuse(name, period, 'in weeks or less, since years differ in length. For the same date each year, use cron()');
  }
  return length;
}

function readStart(from: unknown, timezone: NamedZone | undefined): Start {
  const [, day, time = 'T00:00'] = (typeof from === 'string' && WITHOUT_OFFSET.exec(unquote(from))) || [];
  if (!timezone || !day) {
    const instant = Math.floor(readDate(from, 'repeat: from'));
    return { instant, local: instant + (timezone?.zone(instant) ?? 0) };
  }
  let local: number;
  try {
    local = readDate(`${day}${time}Z`, 'repeat: from');
  } catch {
    refuse('repeat: from', from, 'a date that exists, like "2027-03-01 09:00"');
  }
  return { instant: instantOf(local, timezone.zone), local };
}

function describeRepeat(period: number, local: number, zoneName: string): string {
  const date = new Date(Math.max(-LAST_DATE, Math.min(local, LAST_DATE))).toJSON().replace('T', ' ');
  return `Every ${formatDuration(period)} from ${date.replace(/(:00)?\.000Z|Z/, '')} (${zoneName})`;
}

/**
 * Makes a task's `schedule` that is due at `from` and each period after it. The times come from the calendar, so sleep,
 * pauses and restarts do not move them. With a `timezone`, a period of whole days or weeks keeps its local time.
 */
export function repeat(period: Duration, options: RepeatOptions): Required<Schedule> {
  const length = readLength(period);
  const { from, timezone } = readOptions(options ?? {}, 'repeat', { from: (value) => value, timezone: readTimezone });
  const start = readStart(from, timezone);
  const { name, zone } = timezone ?? UTC;
  const localTimes = { match: (local: number) => firstAfter(local, start.local, length), followsRealTime: false };

  const schedule = createSchedule(describeRepeat(length, start.local, name), (after) => {
    if (after < start.instant) return start.instant;
    if (length % DAY === 0) return nextInZone(localTimes, zone, after);
    const next = firstAfter(after, start.instant, length);
    return next <= LAST_DATE ? next : null;
  });
  // If clocks skip the first local time, its instant would give a copy another time of day, so the source has text.
  const isSkipped = start.instant + zone(start.instant) !== start.local;
  const first = isSkipped ? new Date(start.local).toJSON().replace('Z', '') : start.instant;
  return withSource(schedule, { repeat: length, from: first, timezone: timezone?.name }, fromSource);
}

const fromSource: MakeSchedule = ({ repeat: period, from = '', timezone }) =>
  repeat(Number(period), { from: /^-?\d+$/.test(from) ? Number(from) : from, timezone });
