import ms from 'ms';
import { isObject, type Reader, readOptions, refuse, unquote } from './readers.js';

/** Milliseconds, or text such as `'5s'`, `'1h 30m'`, `'PT5M'` or `'00:05:00'`. */
export type Duration = number | string;

/** A range from which a new random duration is drawn each time. */
export interface DurationRange {
  /** The shortest duration. The default is 0, or the timer's interval when the range is given as `every`. */
  min?: Duration;
  /** The longest duration. */
  max: Duration;
}

/** A checked duration in ms, fixed or random. */
export type Period = number | { readonly min?: number; readonly max: number };

const MAX_LENGTH = 100;
const UNITS = ['day', 'hour', 'minute', 'second'] as const;

/** Rewrites the other ways to give a duration as amounts with units. */
function withUnits(text: string): string {
  return (
    text
      .replace(/^@?every\s+([\d.])?/i, (_, digit = '1') => digit)
      .replace(/^(\d+):([0-5]\d):([0-5]\d(\.\d+)?)$/, '$1h$2m$3s')
      .replace(/^P((?:[\d.]+[WD])*)(?:T(.+))?$/i, (_, days, time = '') => days + time.toLowerCase())
      // After hours or before seconds, "M" cannot be months.
      .replace(/H[\s\d.]+M|M[\s\d.]+S/g, (part) => part.toLowerCase())
      .replace(/wks?/i, 'w')
  );
}

function fromText(text: string): number {
  if (/^\d*\.?\d+$/.test(text)) return Number(text);
  let total = NaN;
  // Each match is an amount, its unit, and whatever joins it to the next amount.
  const parts = /(\d*\.?\d+)\s*([a-z]+)(?:\.(?!\d))?(?:[\s,]*(?:and\s+)?(?=[\d.]))?/giy;
  const rest = withUnits(text).replace(parts, (_, amount, unit) => {
    // "M" is minutes to some and months to others.
    const part = unit === 'M' ? undefined : ms(`${amount}${unit}` as '1s');
    if (part === undefined) return '?';
    total = (total || 0) + part;
    return '';
  });
  // Without the rounding, '1.1s' would be 1100.0000000000002.
  return rest ? NaN : Number(total.toPrecision(15));
}

/** For a common mistake, the words that follow "must be" in the error's message. */
function adviceOn(text: string): string | undefined {
  if (/[*@]/.test(text)) return 'a duration. For a pattern, use schedule: cron()';
  if (/M(\b|[\dT])|[\d\s][Mm][Oo]/.test(text))
    return 'a fixed length. Write minutes as "m". For months, use schedule: cron()';
  if (/\d,\d/.test(text)) return 'written without a comma, like "1.5s" or "1500ms"';
  if (/\d:/.test(text)) return 'hours:minutes:seconds, like "00:05:00"';
}

/** Reads a duration of at least `min` ms, and returns it in ms. */
export function readDuration(value: unknown, name: string, min = 0): number {
  const text = typeof value === 'string' && value.length <= MAX_LENGTH ? unquote(value) : '';
  const duration = text ? fromText(text) : value;
  if (typeof duration === 'number' && duration >= min && duration <= Number.MAX_SAFE_INTEGER) return duration;
  return refuse(
    name,
    value,
    (Number.isNaN(duration) && adviceOn(text)) ||
      `${min} ms or more: a number, or up to ${MAX_LENGTH} characters like "1h 30m" with the units ms, s, m, h, d, w, y`,
  );
}

/** Reads a duration for which 0 would make no sense. */
export const readNonzeroDuration: Reader<number> = (value, name) => readDuration(value, name, 1);

/** Reads a duration, or a `{ min, max }` range of them. */
export const readPeriod: Reader<Period> = (value, name) => {
  if (!isObject(value)) return readDuration(value, name);
  const range = readOptions(value, name, { min: readDuration, max: readDuration });
  return Object.freeze({ ...range, max: readDuration(value.max, `${name}: max`, range.min) });
};

/** Turns a duration such as `'1h 30m'` into ms, as the options do. Throws if it is not valid, or is ambiguous. */
export function parseDuration(duration: Duration): number {
  return readDuration(duration, 'The duration');
}

/** Puts a duration in words, such as `'1 hour 30 minutes'`. `parseDuration` can read the result. */
export function formatDuration(duration: Duration): string {
  let rest = parseDuration(duration);
  const parts: string[] = [];
  for (const unit of UNITS) {
    const size = ms(`1 ${unit}`);
    const amount = Math.floor(rest / size);
    if (amount) parts.push(`${amount} ${unit}${amount > 1 ? 's' : ''}`);
    rest %= size;
  }
  if (rest || !parts.length) parts.push(`${Number(rest.toFixed(3))} ms`);
  return parts.join(' ');
}
