import { TaskTimerError } from '../../core/input/errors.js';
import { refuse, show } from '../../core/input/readers.js';
import { invalidCron } from './invalid-cron.js';
import { justBefore, type Match, matchOf } from './match.js';
import type { LocalTimes } from './next.js';
import { DAY_OF_MONTH, DAY_OF_WEEK, FIELDS, type Field, HOUR, MINUTE, normaliseField, YEAR } from './normalise.js';
import { type NamedZone, readTimezone } from './read-zone.js';
import { splitPattern } from './split.js';

/** A checked cron pattern. */
export interface Pattern extends LocalTimes {
  /** Its fields in plain numbers, as many as were given. */
  fields: string[];
  /** The zone of its `CRON_TZ=` prefix. */
  timezone: NamedZone | undefined;
}

const MAX_LENGTH = 1000;

/** What else a bad sixth field may be. */
function guessAt(sixth: string): string {
  if (/^\d{4}/.test(sixth)) return '. A year is the seventh field, so put the seconds first';
  return /^[a-z]/i.test(sixth) ? '. If it is a command, give the pattern alone' : '';
}

function isValidAlone(fields: string[], index: number): boolean {
  try {
    matchOf(fields.map((field, other) => (other === index ? field : '*')));
    return true;
  } catch {
    return false;
  }
}

/** Refuses a pattern, and names the field at fault. */
function refuseField(pattern: string, typed: string[], fields: string[], cause: unknown): never {
  // A year or a command after five fields shifts them all, so the others only seem to be at fault.
  const guess = typed.length > 5 && !isValidAlone(fields, DAY_OF_WEEK) ? guessAt(typed[DAY_OF_WEEK] as string) : '';
  const index = guess ? DAY_OF_WEEK : fields.findIndex((_, each) => !isValidAlone(fields, each));
  const { name, min, max, extras } = FIELDS[index] as Field;
  const maxStep = max - min + 1;
  const accepted = `${min} to ${max}${extras ? `, ${extras}` : ''}, *, lists, ranges and steps from 1 to ${maxStep}`;
  // A pattern of five fields has no seconds.
  const text = typed[typed.length === 5 ? index - 1 : index] as string;
  const isLongStep = index <= DAY_OF_MONTH && Number(/\/(\d+)/.exec(text)?.[1]) > maxStep;
  const advice = isLongStep ? '. For a longer step, use repeat()' : guess;
  return invalidCron(pattern, `the ${name} field is ${show(text)}, but takes ${accepted}${advice}`, cause);
}

function whyNever(fields: string[]): string {
  if (fields[DAY_OF_WEEK]?.startsWith('+')) return 'no day matches both of its day fields';
  return fields[YEAR] === '*' ? 'its month has no such day of month' : 'its years have no such day';
}

/** Reads a pattern as a user typed it. Throws `INVALID_CRON` on a bad one. */
export function readPattern(pattern: unknown): Pattern {
  if (typeof pattern !== 'string' || pattern.length > MAX_LENGTH) {
    refuse('The cron pattern', pattern, `text of up to ${MAX_LENGTH} characters`, 'INVALID_CRON');
  }
  const { fields: typed, timezone } = splitPattern(pattern, isCron);
  const seconds = typed.length === 5 ? ['0'] : [];
  const seven = [...seconds, ...typed];
  const fields = FIELDS.map((field, index) => normaliseField(seven[index] ?? '*', field));
  let match: Match;
  try {
    match = matchOf(fields);
  } catch (error) {
    refuseField(pattern, typed, fields, error);
  }
  if (match(justBefore(1)) === Infinity) invalidCron(pattern, `it never occurs, since ${whyNever(fields)}`);
  return {
    fields: fields.slice(seconds.length, seven.length),
    timezone: timezone ? readTimezone(timezone, "The cron pattern's zone", 'INVALID_CRON') : undefined,
    followsRealTime: [MINUTE, HOUR].some((index) => /^[*?]/.test(seven[index] as string)),
    match,
  };
}

/** Whether this is a valid pattern for `cron()`. It does not throw on a bad one. */
export function isCron(pattern: unknown): boolean {
  try {
    readPattern(pattern);
    return true;
  } catch (error) {
    if (error instanceof TaskTimerError) return false;
    throw error;
  }
}
