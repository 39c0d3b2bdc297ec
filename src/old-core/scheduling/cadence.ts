// Cadences as pure functions. They know no clock, queue or task.
import type { Period } from '../../core/input/duration.js';
import { EPSILON } from '../ticking/ticker.js';

/** Where occurrences must be found one by one, counting stops here. */
export const MAX_COUNTED = 1000;

/** A step back of the calendar by more than this, in ms, is a correction: schedules start over. */
export const CORRECTION = 3 * 3_600_000;

/** Occurrences at `next` and each `step` after it, in ticks or in ms. */
export interface Series {
  next: number;
  step: Period;
  /** Any one of its occurrences. Fixed steps are multiplied from here, since adding them would drift. */
  anchor: number;
}

export interface Span {
  count: number;
  /** The last of them. Means nothing if there are none. */
  newest: number;
  /** The one after them. */
  next: number;
}

export type Draw = (period: Period) => number;

/** The first tick from `earliest` on that is a whole number of intervals from `phase`. */
export function firstTick(earliest: number, phase: number, interval: number): number {
  return phase + Math.ceil((earliest - phase) / interval) * interval;
}

/** The occurrences of a series up to and including `limit`. */
export function spanThrough({ next, step, anchor }: Series, limit: number, draw: Draw): Span {
  if (typeof step === 'number') {
    const count = Math.max(0, Math.floor((limit - next + EPSILON) / step) + 1);
    const steps = Math.round((next - anchor) / step) + count;
    return { count, newest: anchor + (steps - 1) * step, next: anchor + steps * step };
  }
  const mean = ((step.min ?? 0) + step.max) / 2;
  const span = { count: 0, newest: next, next };
  while (span.next <= limit + EPSILON) {
    // After a very long gap, the rest is estimated rather than drawn.
    const leap = span.count < MAX_COUNTED ? 0 : Math.max(0, Math.floor((limit - span.next) / mean));
    span.count += leap + 1;
    span.newest = span.next + leap * mean;
    span.next = span.newest + draw(step);
  }
  return span;
}

export type Next = (after: number) => number | null;

/** Up to `most` times of a schedule: `first` and those after it, through `limit`. */
export function timesThrough(next: Next, first: number | null, limit: number, most: number): number[] {
  const times: number[] = [];
  for (let time = first; time !== null && time <= limit && times.push(time) < most; ) time = next(time);
  return times;
}

/**
 * The last `keep` times of a schedule from `first` through `limit`. A schedule only looks forward,
 * so this searches for a stretch before `limit` that holds enough of them and not many more.
 */
function lastTimes(next: Next, first: number, limit: number, keep: number): number[] {
  let tooShort = 0;
  let tooLong = Infinity;
  for (let width = 1000; ; width = Math.min(width * 2, (tooShort + tooLong) / 2)) {
    const coversAll = limit - width < first;
    const times = timesThrough(next, coversAll ? first : next(limit - width), limit, 2 * keep + 1);
    if (times.length > 2 * keep && width - tooShort >= 1) tooLong = width;
    else if (times.length >= keep || coversAll || tooLong - width < EPSILON) return times.slice(-keep);
    else tooShort = width;
  }
}

/**
 * Where to begin when the times of a schedule from `first` through `limit` are due, and the last
 * `keep` of them may run. `missed` counts those before, and `isOverdue` says that there are several.
 */
export function catchUpThrough(
  next: Next,
  first: number,
  limit: number,
  keep: number,
): { time: number; missed: number; isOverdue: boolean } {
  const most = keep < Infinity ? keep + MAX_COUNTED : 2;
  const times = timesThrough(next, first, limit, most);
  const missed = Math.max(0, times.length - keep);
  const time = missed && times.length === most ? lastTimes(next, first, limit, keep)[0] : times[missed];
  return { time: time ?? first, missed, isOverdue: times.length > 1 };
}
