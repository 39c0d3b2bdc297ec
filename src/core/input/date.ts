import { isObject, type Reader, refuse } from './readers.js';

/**
 * A `Date`, epoch ms, a Luxon, Day.js or Temporal instant, or ISO 8601 text.
 * Text without an offset is local time.
 */
export type DateInput =
  Date | number | string | { toMillis(): number } | { toDate(): Date } | { readonly epochMilliseconds: number };

/** The latest time that a `Date` can hold, in epoch ms. */
export const LAST_DATE = 8.64e15;

const ISO = /^(\d{4}-\d\d-\d\d)(?:(?:T|\s+)(\d\d?)(:\d\d)(:\d\d(?:[.,]\d+)?)?\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;

function fromText(text: string): number {
  const [, day, hour, minute = ':00', second = '', zone] = ISO.exec(text.trim()) ?? [];
  const local = `${day}T${(hour ?? '').padStart(2, '0')}${minute}${second.replace(',', '.')}`;
  const offset = zone
    ?.replace(/z|utc/i, 'Z')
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

/** Reads a date into epoch ms. */
export const readDate: Reader<number> = (value, name) => {
  if (typeof value === 'number' && value >= 1e9 && value <= 1e10) {
    refuse(name, value, 'epoch milliseconds, not seconds. Multiply it by 1000');
  }
  const time = typeof value === 'string' ? fromText(value) : isObject(value) ? fromInstant(value) : value;
  if (typeof time === 'number' && new Date(time).toJSON()) return time;
  return refuse(name, value, 'a date that exists: a Date, epoch ms, or ISO text like "2027-03-01 09:00"');
};
