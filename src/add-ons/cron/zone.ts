import { LAST_DATE } from '../../core/input/date.js';

/** A time zone: its offset east of UTC, in ms, at an instant. */
export type Zone = (instant: number) => number;

/** The offsets on either side of a clock change at the instant `at`. */
export interface Change {
  before: number;
  after: number;
  at: number;
}

/** 24 hours, in ms. */
export const DAY = 86_400_000;

/** The midnight in UTC at or before a time. */
export const startOfDay = (time: number): number => Math.floor(time / DAY) * DAY;

/** How many offsets a region remembers: a few months of days, with their clock changes. */
const MAX_REMEMBERED = 128;

/** A formatter takes far longer to make than to use, so schedules share these. There are only so many regions. */
const regions = new Map<string, Zone>();

/** The zone that `Date` uses. It is never cached, since a host's zone can change. */
export const hostZone: Zone = (instant) => -60_000 * new Date(instant).getTimezoneOffset();

function offsetIn(formatter: Intl.DateTimeFormat, instant: number): number {
  const offset = /GMT([+\u2212-])(\d\d):(\d\d)(?::(\d\d))?/.exec(formatter.format(instant));
  if (!offset) return 0;
  const [, sign, hours, minutes, seconds = 0] = offset;
  return (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** The zone of an IANA name. Throws a `RangeError` if the host does not know it. */
export function regionZone(name: string): Zone {
  const timeZone = name.toLowerCase();
  const known = regions.get(timeZone);
  if (known) return known;

  const formatter = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  const offsets = new Map<number, number>();
  const zone: Zone = (instant) => {
    let offset = offsets.get(instant);
    if (offset === undefined) {
      offset = offsetIn(formatter, instant);
      if (offsets.size === MAX_REMEMBERED) offsets.clear();
      offsets.set(instant, offset);
    }
    return offset;
  };
  regions.set(timeZone, zone);
  return zone;
}

/** The clock change on an instant's day in UTC, or on the day before or after. If there is none, it is at Infinity. */
export function changeNear(zone: Zone, instant: number): Change {
  // All instants of a day ask the zone the same questions, so a region answers them from memory.
  const midnight = startOfDay(instant);
  let early = Math.max(midnight - DAY, -LAST_DATE);
  let late = Math.min(midnight + 2 * DAY, LAST_DATE);
  const before = zone(early);
  const after = zone(late);
  if (before === after) return { before, after, at: Infinity };
  // Clocks change on whole seconds.
  while (late - early > 1000) {
    const middle = early + Math.floor((late - early) / 2000) * 1000;
    if (zone(middle) === before) early = middle;
    else late = middle;
  }
  return { before, after, at: late };
}
