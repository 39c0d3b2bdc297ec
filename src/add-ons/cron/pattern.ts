import { CronDate, CronPattern } from 'croner';
import { TaskTimerError } from '../../core/input/errors.js';
import { refuse, show } from '../../core/input/readers.js';
import { FIELDS, type Field, normaliseField, splitFields } from './normalise.js';

/** A cron pattern, as it applies to a clock on a wall that knows no zone. */
export interface Pattern {
  /** Its fields in plain numbers, as many as were given. */
  text: string;
  /** Its minute or hour starts with `*`. */
  followsRealTime: boolean;
  /** The first local time after `local` that matches, both written as epoch ms. */
  match(local: number): number;
}

const MAX_LENGTH = 1000;
/** The calendar repeats, weekdays and all, every 400 years. croner stops at the year 3000, so it is shown 1970 to 2370. */
const CYCLE = 146_097 * 86_400_000;

export function invalidCron(pattern: unknown, problem: string, cause?: unknown): never {
  throw new TaskTimerError('INVALID_CRON', `Cron pattern ${show(pattern)}: ${problem}.`, cause ? { cause } : undefined);
}

function compile(fields: string[]): CronPattern {
  // croner would take `+` as "and", `?` within a list, and an empty item of a list.
  if (fields.some((field) => /[+?@]|(^|,)(,|$)/.test(field))) throw new SyntaxError('Not cron syntax');
  const compiled = new CronPattern(fields.join(' '));
  // 80 kB that croner reads only if a pattern names years.
  compiled.year = [];
  return compiled;
}

/** Finds the field at fault by trying each alone. */
function blame(pattern: string, typed: string[], fields: string[], cause: unknown): never {
  const index = fields.findIndex((_, suspect) => {
    try {
      return !compile(fields.map((field, other) => (other === suspect ? field : '*')));
    } catch {
      return true;
    }
  });
  const { name, min, max, extras } = FIELDS[index] as Field;
  const accepted = `${min} to ${max}${extras ? `, ${extras}` : ''}, *, lists, ranges and steps from 1 to ${max - min + 1}`;
  return invalidCron(pattern, `the ${name} field is ${show(typed[index])}, but takes ${accepted}`, cause);
}

export function readPattern(pattern: unknown): Pattern {
  if (typeof pattern !== 'string' || pattern.length > MAX_LENGTH) {
    refuse('The cron pattern', pattern, `text of up to ${MAX_LENGTH} characters`, 'INVALID_CRON');
  }
  const typed = splitFields(pattern);
  const { length } = typed;
  if (length !== 5 && length !== 6) {
    const nicknames = '@hourly, @daily, @weekly, @monthly or @yearly';
    invalidCron(
      pattern,
      `it needs 5 fields, or 6 with seconds first, but has ${typed[0] ? length : 0}. Or use ${nicknames}`,
    );
  }
  if (length === 5) typed.unshift('0');
  const fields = typed.map((text, index) => normaliseField(text, FIELDS[index] as Field));
  let compiled: CronPattern;
  try {
    compiled = compile(fields);
  } catch (error) {
    blame(pattern, typed, fields, error);
  }

  const match = (local: number): number => {
    const shift = Math.floor(local / CYCLE) * CYCLE;
    const next = new CronDate(new Date(local - shift), 0).increment(compiled, {}, false);
    return next ? next.getTime() + shift : Infinity;
  };
  if (match(0) === Infinity) invalidCron(pattern, 'it never occurs, since its month has no such day of month');
  return {
    text: fields.slice(-length).join(' '),
    followsRealTime: typed.slice(1, 3).some((text) => /^[*?]/.test(text)),
    match,
  };
}
