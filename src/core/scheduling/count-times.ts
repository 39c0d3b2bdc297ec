// Counting the times of a cadence, as pure functions. They know no clock, queue or task.
import type { Period } from '../input/duration.js';
import { EPSILON } from '../ticking/tick-grid.js';

/** Where times must be found one by one, counting stops here. */
export const MAX_COUNTED = 1000;

/** A step back of the calendar by more than this, in ms, is a correction: schedules start over. */
export const CORRECTION = 3 * 3_600_000;

/** Some times of a series, one after the other. */
export interface Span {
  count: number;
  /** The last of them. It means nothing if there are none. */
  newest: number;
  /** The one after them. */
  next: number;
}

/** The times through `limit` of a series that has taken `index` fixed steps from `origin`. Adding steps would drift. */
export function fixedSpan(origin: number, index: number, step: number, limit: number): Span {
  const count = Math.max(0, Math.floor((limit - (origin + index * step) + EPSILON) / step) + 1);
  return { count, newest: origin + (index + count - 1) * step, next: origin + (index + count) * step };
}

/** The times from `first` through `limit` of a series whose steps are drawn from a range. */
export function drawnSpan(
  first: number,
  step: Exclude<Period, number>,
  limit: number,
  draw: (step: Period) => number,
): Span {
  const mean = ((step.min ?? 0) + step.max) / 2;
  const span = { count: 0, newest: first, next: first };
  while (span.next <= limit + EPSILON) {
    // After a very long gap, the rest is estimated rather than drawn.
    const leap = span.count < MAX_COUNTED ? 0 : Math.max(0, Math.floor((limit - span.next) / mean));
    span.count += leap + 1;
    span.newest = span.next + leap * mean;
    span.next = span.newest + draw(step);
  }
  return span;
}

/** A schedule's first time after a date. */
export type Next = (after: number) => number | null;

/** A count that can be spread over several wakes. It yields after each time that it has found. */
export type Counting<Result> = Generator<void, Result>;

/** Where a catch-up begins. `missed` counts the times before that, and `isOverdue` says that several were due. */
export interface CatchUp {
  time: number;
  missed: number;
  isOverdue: boolean;
}

function* countTimes(next: Next, first: number | null, limit: number, most: number): Counting<number[]> {
  const times: number[] = [];
  for (let time = first; time !== null && time <= limit && times.push(time) < most; time = next(time)) {
    if (times.length > 1) yield;
  }
  return times;
}

/**
 * The last `keep` times of a schedule from `first` through `limit`. A schedule only looks forward,
 * so this searches for a stretch before `limit` that holds enough of them and not many more.
 */
function* findLastTimes(next: Next, first: number, limit: number, keep: number): Counting<number[]> {
  let tooShort = 0;
  let tooLong = Infinity;
  for (let width = 1000; ; width = Math.min(width * 2, (tooShort + tooLong) / 2)) {
    const coversAll = limit - width < first;
    const times = yield* countTimes(next, coversAll ? first : next(limit - width), limit, 2 * keep + 1);
    if (times.length > 2 * keep && width - tooShort >= 1) tooLong = width;
    else if (times.length >= keep || coversAll || tooLong - width < EPSILON) return times.slice(-keep);
    else tooShort = width;
  }
}

/** Where to begin when the times of a schedule from `first` through `limit` are due, and the last `keep` may run. */
export function* countCatchUp(next: Next, first: number, limit: number, keep: number): Counting<CatchUp> {
  const most = keep < Infinity ? keep + MAX_COUNTED : 2;
  const times = yield* countTimes(next, first, limit, most);
  const missed = Math.max(0, times.length - keep);
  const time = missed && times.length === most ? (yield* findLastTimes(next, first, limit, keep))[0] : times[missed];
  return { time: time ?? first, missed, isOverdue: times.length > 1 };
}

/** Does a count in one go. */
export function finish<Result>(counting: Counting<Result>): Result {
  for (;;) {
    const step = counting.next();
    if (step.done) return step.value;
  }
}

/** Up to `most` times of a schedule: `first` and those after it, through `limit`. */
export function timesThrough(next: Next, first: number | null, limit: number, most: number): number[] {
  return finish(countTimes(next, first, limit, most));
}
