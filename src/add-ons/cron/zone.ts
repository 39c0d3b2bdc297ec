import { LAST_DATE } from '../../core/input/date.js';
import { refuse } from '../../core/input/readers.js';

/** A time zone: its offset east of UTC, in ms, at an instant. */
export type Zone = (instant: number) => number;

/** The offsets on either side of a clock change at the instant `at`. */
export interface Change {
  before: number;
  after: number;
  at: number;
}

const DAY = 86_400_000;

// A formatter takes far longer to make than to use. This is a pure cache, bounded by the number of zones.
const formatters = new Map<string, Intl.DateTimeFormat>();

export const hostZone: Zone = (instant) => -60_000 * new Date(instant).getTimezoneOffset();

export function readZone(value: unknown, name: string): Zone {
  let formatter: Intl.DateTimeFormat;
  try {
    const timeZone = (value as string).trim().replaceAll(' ', '_').toLowerCase();
    formatter = formatters.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    formatters.set(timeZone, formatter);
  } catch {
    refuse(name, value, 'a zone that this host knows, like "Europe/Berlin"');
  }
  return (instant) => {
    const offset = /GMT([+\u2212-])(\d\d):(\d\d)(?::(\d\d))?/.exec(formatter.format(instant));
    if (!offset) return 0;
    const [, sign, hours, minutes, seconds = 0] = offset;
    return (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
}

/** The clock change within a day of an instant. If there is none, it is at Infinity. */
export function changeNear(zone: Zone, instant: number): Change {
  // Clocks change on whole seconds.
  const second = Math.floor(instant / 1000) * 1000;
  let early = Math.max(second - DAY, -LAST_DATE);
  let late = Math.min(second + DAY, LAST_DATE);
  const before = zone(early);
  const after = zone(late);
  if (before === after) return { before, after, at: Infinity };
  while (late - early > 1000) {
    const middle = early + Math.floor((late - early) / 2000) * 1000;
    if (zone(middle) === before) early = middle;
    else late = middle;
  }
  return { before, after, at: late };
}
