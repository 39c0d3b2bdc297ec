import { isObject, type Reader, refuse, show, unquote } from './readers.js';

/**
 * A `Date`, epoch ms, a Luxon, Day.js or Temporal instant, ISO 8601 text, or the text that a `Date` prints.
 * Text without an offset is local time.
 */
export type DateInput =
  Date | number | string | { toMillis(): number } | { toDate(): Date } | { readonly epochMilliseconds: number };

/** The latest time that a `Date` can hold, in epoch ms. */
export const LAST_DATE = 8.64e15;
/** A `startDate` that is at most so many ms old when it is given was meant as "now". */
export const MEANT_AS_NOW = 50;

const ISO =
  /^(\d{4}-\d\d-\d\d)(?:(?:T|\s+)(\d\d?)(:\d\d)(:\d\d(?:[.,]\d+)?)?\s*(?:(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)(?:\[.+\])?)?)?$/i;
/** What `toUTCString()` and `String(date)` give, which every host must be able to parse. */
const PRINTED = /^(\w+,? \w+ \w+ \d{4} [\d:]+ GMT)([+-]\d{4}( \(.+\))?)?$/;

function fromText(text: string): number {
  // Digits of any other length are more likely a date without its dashes.
  if (/^\d{13}$/.test(text)) return Number(text);
  const printed = PRINTED.exec(text)?.[1];
  if (!printed) return fromIso(text);
  // Date takes a wrong weekday, and rolls 30 February over into March.
  const real = new Date(printed).toUTCString();
  return printed.split(' ').every((word) => real.includes(word)) ? Date.parse(text) : NaN;
}

function fromIso(text: string): number {
  const [, day, hour, minute = ':00', second = '', zone] = ISO.exec(text) ?? [];
  const local = `${day}T${(hour ?? '').padStart(2, '0')}${minute}${second.replace(',', '.')}`;
  const offset = zone
    ?.replace(/z|utc|gmt/i, 'Z')
    .replace(/(\d\d):?(\d\d)?/, (_, hours, minutes = '00') => `${hours}:${minutes}`);
  const asUtc = new Date(`${local}Z`);
  const date = new Date(local + (offset ?? ''));
  // Date rolls 30 February, and a local time that a clock change skips, over into one that exists.
  const isRealDay = day && asUtc.toJSON()?.startsWith(day);
  const isRealTime =
    zone || !hour || (date.getHours() === asUtc.getUTCHours() && date.getMinutes() === asUtc.getUTCMinutes());
  return isRealDay && isRealTime ? date.getTime() : NaN;
}

function fromInstant(value: { epochMilliseconds?: unknown; toMillis?(): unknown; toDate?(): Date }): unknown {
  try {
    return value.epochMilliseconds ?? value.toMillis?.() ?? (value.toDate?.() ?? value).valueOf();
  } catch {
    // A Temporal value with no zone is no instant, and says so by throwing.
    return NaN;
  }
}

/** For a local time that names its zone but no offset, the same time with the offset that the zone then has. */
function withOffset(text: string): string | undefined {
  const [, local, timeZone] = /^([^[]+)\[(.+)\]$/.exec(text) ?? [];
  try {
    const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    const withOffsetAt = (date: string) => local + (format.format(fromIso(date)).split('GMT')[1] || 'Z');
    // The first guess reads the time as UTC, which can lie on the other side of a clock change.
    return withOffsetAt(withOffsetAt(`${local}Z`));
  } catch {
    // There is no such zone, or no such time.
    return undefined;
  }
}

/** Refuses a number that is almost surely a date in seconds. */
export function refuseSeconds(name: string, value: unknown, number: number): void {
  if (number >= 1e9 && number <= 1e10) refuse(name, value, 'epoch milliseconds, not seconds. Multiply it by 1000');
}

/** Reads a date into epoch ms. */
export const readDate: Reader<number> = (value, name) => {
  const text = typeof value === 'string' ? unquote(value) : '';
  refuseSeconds(name, value, typeof value === 'number' ? value : Number(text));
  if (/^\d\d?:|\*/.test(text)) refuse(name, value, 'a date. For a time of day, use schedule: cron()');
  const time = text ? fromText(text) : isObject(value) ? fromInstant(value) : value;
  if (typeof time === 'number' && new Date(time).toJSON()) return time;
  const meant = withOffset(text);
  if (meant) refuse(name, value, `written with the zone's offset: ${show(meant)}`);
  return refuse(name, value, 'a date that exists: a Date, epoch ms, or ISO text like "2027-03-01 09:00"');
};
