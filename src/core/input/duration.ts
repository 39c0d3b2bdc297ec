import ms from 'ms';
import { isObject, type Reader, readOptions, refuse } from './readers.js';

/** Milliseconds, or text such as `'5s'` or `'1h 30m'`. */
export type Duration = number | string;

/** A duration drawn at random, anew each time. */
export interface DurationRange {
  /** Default: 0, or for `every` the timer's interval. */
  min?: Duration;
  max: Duration;
}

/** A checked duration in ms, fixed or random. */
export type Period = number | { readonly min?: number; readonly max: number };

const MAX_LENGTH = 100;
const UNITS = ['day', 'hour', 'minute', 'second'] as const;

function fromText(text: string): number {
  if (text.length > MAX_LENGTH) return NaN;
  if (/^\s*\d*\.?\d+\s*$/.test(text)) return Number(text);
  let total = NaN;
  // Each match is an amount, its unit, and whatever joins it to the next amount.
  const rest = text.trim().replace(/(\d*\.?\d+)\s*([a-z]+)(?:[\s,]*(?:and\s+)?(?=[\d.]))?/giy, (_, amount, unit) => {
    // "M" is minutes to some and months to others.
    const part = unit === 'M' ? undefined : ms(`${amount}${unit}` as '1s');
    if (part === undefined) return '?';
    total = (total || 0) + part;
    return '';
  });
  // Without the rounding, '1.1s' would be 1100.0000000000002.
  return rest ? NaN : Number(total.toPrecision(15));
}

export function readDuration(value: unknown, name: string, min = 0): number {
  const duration = typeof value === 'string' ? fromText(value) : value;
  if (typeof duration === 'number' && duration >= min && duration <= Number.MAX_SAFE_INTEGER) return duration;
  return refuse(
    name,
    value,
    `${min} ms or more: a number, or up to ${MAX_LENGTH} characters like "1h 30m" with the units ms, s, m, h, d, w, y`,
  );
}

/** Reads a duration for which 0 would make no sense. */
export const readNonzeroDuration: Reader<number> = (value, name) => readDuration(value, name, 1);

export const readPeriod: Reader<Period> = (value, name) => {
  if (!isObject(value)) return readDuration(value, name);
  const range = readOptions(value, name, { min: readDuration, max: readDuration });
  return Object.freeze({ ...range, max: readDuration(value.max, `${name}: max`, range.min) });
};

/** Reads a duration as every option does, and returns it in ms. Throws on what is ambiguous. */
export function parseDuration(duration: Duration): number {
  return readDuration(duration, 'The duration');
}

/** Puts a duration in words that `parseDuration` reads back: `'1 hour 30 minutes'`. */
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
