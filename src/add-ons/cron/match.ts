// Finds the local times of a pattern. croner does the search, and this file adds what croner lacks.

import { CronDate, CronPattern } from 'croner';
import { DAY_OF_MONTH, DAY_OF_WEEK, YEAR } from './normalise.js';
import { DAY, startOfDay } from './zone.js';

/** The first local time after `local` that matches, both written as epoch ms, or Infinity. */
export type Match = (local: number) => number;

/** The calendar repeats, weekdays and all, every 400 years. */
const CYCLE = 146_097 * DAY;
/** `L-3`, which is three days before the last of the month. */
const BEFORE_LAST = /^L-([0-2]?\d|30)$/;

/** The last local time before a year begins. */
export const justBefore = (year: number): number => new Date(0).setUTCFullYear(year) - 1;

function compile(fields: string[]): CronPattern {
  // croner would take `?` within a list, and an empty item of a list.
  if (fields.some((field) => /[?@]|(^\+?|,)(,|$)/.test(field))) throw new SyntaxError('Not cron syntax');
  return new CronPattern(fields.join(' '));
}

/** The first time of day after `after` that the three time fields match, in ms since midnight, or Infinity. */
function laterInDay({ hour, minute, second }: CronPattern, after: number): number {
  let seconds = Math.floor(after / 1000) + 1;
  while (seconds * 1000 < DAY) {
    if (!hour[Math.floor(seconds / 3600)]) seconds += 3600 - (seconds % 3600);
    else if (!minute[Math.floor(seconds / 60) % 60]) seconds += 60 - (seconds % 60);
    else if (!second[seconds % 60]) seconds++;
    else return seconds * 1000;
  }
  return Infinity;
}

function matchWithCroner(fields: string[]): Match {
  const compiled = compile(fields);
  // 80 kB that croner reads only if a pattern names years.
  compiled.year = [];
  // The start of the day last found. Counting missed times asks for one after another, and most need no new search.
  let matchingDay = NaN;
  return (local) => {
    if (startOfDay(local) === matchingDay) {
      const time = laterInDay(compiled, local - matchingDay);
      if (time < DAY) return matchingDay + time;
    }
    // croner stops at the year 3000, so it is shown 1970 to 2370.
    const shift = Math.floor(local / CYCLE) * CYCLE;
    const found = new CronDate(new Date(local - shift), 0).increment(compiled, {}, false);
    if (!found) return Infinity;
    const next = found.getTime() + shift;
    matchingDay = startOfDay(next);
    return next;
  };
}

/** The start of the last day of the month that holds a time. */
function lastDayOfMonth(local: number): number {
  const date = new Date(startOfDay(local));
  // Day 0 of a month is the last of the month before.
  return date.setUTCMonth(date.getUTCMonth() + 1, 0);
}

/** Keeps the times that are one of `counts` days before the last day of their month. */
function beforeLastDay(match: Match, counts: number[]): Match {
  return (local) => {
    let next = match(local);
    while (next < local + CYCLE) {
      const day = startOfDay(next);
      const lastDay = lastDayOfMonth(day);
      const daysToCome = counts.map((count) => lastDay - count * DAY).filter((named) => named >= day);
      if (daysToCome.includes(day)) return next;
      const nextMonth = lastDay + DAY;
      next = match(Math.min(...daysToCome, nextMonth) - 1);
    }
    return Infinity;
  };
}

function matchInAnyYear(fields: string[]): Match {
  const days = (fields[DAY_OF_MONTH] as string).split(',');
  const counts = days.filter((day) => BEFORE_LAST.test(day)).map((day) => Number(day.slice(2)));
  if (!counts.length) return matchWithCroner(fields);

  const weekdays = fields[DAY_OF_WEEK] as string;
  const needsBoth = /^(\*$|\+)/.test(weekdays);
  const otherDays = days.filter((day) => !BEFORE_LAST.test(day));
  const matchOn = (day: string, weekday: string): Match =>
    matchWithCroner([...fields.slice(0, DAY_OF_MONTH), day, ...fields.slice(DAY_OF_MONTH + 1, DAY_OF_WEEK), weekday]);
  const parts = [beforeLastDay(matchOn('*', needsBoth ? weekdays : '*'), counts)];
  if (otherDays.length) parts.push(matchOn(otherDays.join(), weekdays));
  else if (!needsBoth) parts.push(matchOn('*', weekdays));
  // A part that never occurs would search 400 years on every call.
  const occurring = parts.filter((match) => match(0) < Infinity);
  return (local) => Math.min(...occurring.map((match) => match(local)));
}

/** Keeps the times in the years that a year field names. */
function inYears(match: Match, field: string): Match {
  const flags = compile(['*', '*', '*', '*', '*', '*', field]).year;
  const first = flags.indexOf(1);
  // Only the span that is named is kept, at a byte a year.
  const isNamed = Uint8Array.from(flags.slice(first, flags.lastIndexOf(1) + 1));
  return (local) => {
    let next = match(local);
    while (next < Infinity) {
      const index = new Date(next).getUTCFullYear() - first;
      if (isNamed[index]) return next;
      const later = index < isNamed.length ? isNamed.indexOf(1, Math.max(index, 0)) : -1;
      next = later < 0 ? Infinity : match(justBefore(first + later));
    }
    return Infinity;
  };
}

/** The search for the times of seven normalised fields. Throws if one of them is not valid. */
export function matchOf(fields: string[]): Match {
  const match = matchInAnyYear(fields.slice(0, YEAR));
  const years = fields[YEAR] as string;
  return years === '*' ? match : inYears(match, years);
}
