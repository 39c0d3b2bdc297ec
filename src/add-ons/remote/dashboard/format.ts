export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const COUNT = new Intl.NumberFormat('en');
const TIME_PARTS = { month: 'short', day: 'numeric', hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const;
const SHORT_TIME = new Intl.DateTimeFormat([], { ...TIME_PARTS, timeZoneName: 'short' });
const FULL_TIME = new Intl.DateTimeFormat([], {
  ...TIME_PARTS,
  weekday: 'short',
  year: 'numeric',
  second: '2-digit',
  timeZoneName: 'short',
});

export const formatCount = (count: number): string => COUNT.format(count);

/** "1 task" or "1,200 tasks". */
export const countOf = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** A wait can end after the last date that JavaScript has, and a format throws for such a time. JSON makes it null. */
const formatTime = (format: Intl.DateTimeFormat, time: number): string =>
  Number.isFinite(time) && new Date(time).toJSON() ? format.format(time) : 'never';

/** "Dec 24, 02:00 GMT+1", in the browser's language and zone. */
export const formatShortTime = (time: number): string => formatTime(SHORT_TIME, time);

/** "Thu, Dec 24, 2026, 02:00:00 GMT+1", in the browser's language and zone. */
export const formatFullTime = (time: number): string => formatTime(FULL_TIME, time);

export function formatLateness(ms: number | undefined): string {
  return ms === undefined ? '–' : `${ms.toFixed(ms < 100 ? 1 : 0)} ms`;
}

/** A task's description, with "1 second 200 ms" as "1.2 seconds". The style sheet gives it a capital. */
export function formatDescription(description: string): string {
  const inSeconds = (_: string, seconds: string, ms: string) => `${(+seconds * SECOND + +ms) / SECOND} seconds`;
  return description.replace(/\b(\d+) seconds? (\d+) ms\b/g, inSeconds);
}

/** All of a duration, as an option has it: "1 h 30 min 2.5 s". */
export function formatExactly(ms: number): string {
  if (ms < SECOND) return `${+ms.toFixed(ms < 10 ? 1 : 0)} ms`;
  const parts = {
    d: Math.floor(ms / DAY),
    h: Math.floor((ms % DAY) / HOUR),
    min: Math.floor((ms % HOUR) / MINUTE),
    s: Math.round(ms % MINUTE) / SECOND,
  };
  return Object.entries(parts)
    .flatMap(([unit, count]) => (count ? `${count} ${unit}` : []))
    .join(' ');
}

const roundDown = (ms: number, step: number): number => ms - (ms % step);

/** How long a run took: "12 ms", "3.2 s", "4 min 12 s" or "9 h 5 min". */
export function formatDuration(ms: number): string {
  if (ms < SECOND) return formatExactly(ms);
  return formatExactly(roundDown(ms, ms < 10 * SECOND ? 100 : ms < HOUR ? SECOND : MINUTE));
}

/** A span that grows or shrinks as one watches, in steps that keep it calm: "12 s", "47 min", "1 h 5 min" or "9 h". */
export function formatRoughly(ms: number): string {
  if (ms < SECOND) return '<1 s';
  return formatExactly(roundDown(ms, ms < MINUTE ? SECOND : ms < 3 * HOUR ? MINUTE : HOUR));
}

export const formatAgo = (ms: number): string => (ms < SECOND ? 'just now' : `${formatRoughly(ms)} ago`);

/** The wait for something that is due. News of a run takes a moment, so a few seconds past still count as now. */
export function formatWait(ms: number): string {
  if (ms > 0) return `in ${formatRoughly(ms)}`;
  return ms > -5 * SECOND ? 'now' : `due ${formatAgo(-ms)}`;
}
