import type { ErrorCode } from '../../core/input/errors.js';
import { refuse, unquote } from '../../core/input/readers.js';
import { regionZone, type Zone } from './zone.js';

/** A zone that a user named. */
export interface NamedZone {
  /** How descriptions and messages call it. */
  name: string;
  zone: Zone;
}

/** Hosts take these abbreviations for zones far from where people use them: BST for Dhaka, AST for Anchorage. */
const MISREAD = new Map([
  ['ACT', '"Australia/Sydney", "Australia/Darwin" or "America/Rio_Branco"'],
  ['ART', '"America/Argentina/Buenos_Aires"'],
  ['AST', '"America/Halifax", "America/Puerto_Rico" or "Asia/Riyadh"'],
  ['BST', '"Europe/London"'],
  ['ECT', '"America/Guayaquil" or "Europe/Paris"'],
  ['MIT', '"Pacific/Marquesas"'],
  ['NST', '"America/St_Johns"'],
  ['SST', '"Pacific/Pago_Pago" or "Asia/Singapore"'],
]);

const OFFSET = /^(?:UTC|GMT)? ?([+\u2212-]) ?([01]?\d|2[0-3])(?::?([0-5]\d))?$/i;
/** No zone is further from UTC in hours, and none is this near in minutes. */
const MAX_HOURS = 14;

/** The minutes east of UTC that text such as `'+02:00'` or `'UTC+2'` stands for. */
function minutesOf(text: string): number | undefined {
  if (/^(Z|UTC|GMT)$/i.test(text)) return 0;
  const [, sign, hours, minutes = 0] = OFFSET.exec(text) ?? [];
  return sign ? (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes)) : undefined;
}

function nameOfOffset(minutes: number): string {
  return `UTC${minutes < 0 ? '-' : '+'}${new Date(Math.abs(minutes) * 60_000).toJSON().slice(11, 16)}`;
}

/** Reads an IANA name, or an offset as text. */
export function readTimezone(value: unknown, name: string, code?: ErrorCode): NamedZone {
  const text = typeof value === 'string' ? unquote(value) : '';
  const regions = MISREAD.get(text.toUpperCase());
  if (regions) refuse(name, value, `a region such as ${regions}, since this abbreviation has several meanings`, code);
  // "+120" could be minutes, or 1:20.
  const minutes = /\D\d{3}$/.test(text) ? undefined : minutesOf(text);
  if (minutes !== undefined) return { name: text, zone: () => minutes * 60_000 };
  try {
    return { name: text, zone: regionZone(text.replaceAll(' ', '_')) };
  } catch {
    return refuse(name, value, 'a zone that this host knows, like "Europe/Berlin", or an offset like "+02:00"', code);
  }
}

/** Reads minutes east of UTC, or an offset as text. */
export function readUtcOffset(value: unknown, name: string): NamedZone {
  let minutes = value;
  if (typeof value === 'string') {
    const text = unquote(value);
    // "-300" is a number from the environment, but "-0300" and "-03" are ISO 8601.
    minutes = /^[+-]?(0|[1-9]\d{0,2})$/.test(text) ? Number(text) : minutesOf(text);
    // Zones are whole quarters of an hour from UTC, so "+530" is not minutes, but 5:30 without its colon.
    if (/^[+-]?\d{3}$/.test(text) && Number(text) % 15 !== 0) minutes = undefined;
  }
  if (typeof minutes === 'number' && minutes !== 0 && Math.abs(minutes) <= MAX_HOURS) {
    const meant = Math.round(minutes * 60);
    refuse(name, value, `in minutes, not hours. Use ${meant} or "${nameOfOffset(meant)}"`);
  }
  if (typeof minutes !== 'number' || !Number.isInteger(minutes) || Math.abs(minutes) >= 1440) {
    refuse(name, value, 'a whole number of minutes east of UTC, less than a day, or text like "+02:00"');
  }
  const offset = minutes * 60_000;
  return { name: nameOfOffset(minutes), zone: () => offset };
}
