import { type Duration, readDuration, readNonzeroDuration } from '../../core/input/duration.js';
import {
  aFunction,
  conflict,
  oneOf,
  readBoolean,
  readOptions,
  readSignal,
  wholeNumber,
} from '../../core/input/readers.js';
import { type Cancel, type Clock, readClock } from '../../core/ticking/clock.js';
import { hostClock } from '../../core/ticking/host-clock.js';
import { dueTimes } from './due-times.js';
import { readDate } from './read-date.js';
import { sleep } from './time.js';

/** The options of {@link every}. They mean what they do for a task, or for its timer. */
export interface EveryOptions {
  /** The wait before the first run. Default: one period, or none after a `startDate`. */
  delay?: Duration;
  /** Adds one run at once, before `every` returns. */
  lead?: boolean;
  /** Stops after so many runs. Skipped ones do not count. 0 means no limit. */
  totalRuns?: number;
  /** No run starts before this date, and the periods count from it. */
  startDate?: Date | number;
  /** No run starts at or after this date. */
  stopDate?: Date | number;
  /** Whether all overdue runs happen after a stall, or only the newest (default). */
  catchUp?: 'all' | 'latest';
  /** An abort stops it. */
  signal?: AbortSignal;
  /** Lets the process exit meanwhile. */
  unref?: boolean;
  /** The source of time. Default: the host's. */
  clock?: Clock;
}

/** What the callback of {@link every} gets. */
export interface EveryRun {
  /** Counts the runs, from 1. */
  readonly number: number;
  /** How many due runs were skipped since the last one, for overlap or after a stall. */
  readonly missed: number;
  /** Aborts if `every` is stopped during this run. */
  readonly signal: AbortSignal;
}

/** So many overdue runs can wait, as on a timer with the default `maxCatchUp`. */
const MAX_OWED = 1001;
/** A run that has lasted this many ms, and ten periods, may never end, so no later run could report the skips. */
const STUCK_AFTER = 600_000;

/**
 * A `setInterval` that does not drift, is never early, and skips a run while the last one's promise is pending.
 * Errors go to the console. It starts at once, and returns a function that stops it.
 */
export function every(period: Duration, callback: (run: EveryRun) => unknown, options?: EveryOptions): () => void {
  const step = readNonzeroDuration(period, 'every: period');
  aFunction()(callback, 'every: callback');
  const {
    delay,
    lead,
    totalRuns,
    startDate,
    stopDate = Infinity,
    catchUp,
    signal,
    unref,
    clock = hostClock(),
  } = readOptions(options ?? {}, 'every', {
    delay: readDuration,
    lead: readBoolean,
    totalRuns: wholeNumber(0, true),
    startDate: readDate,
    stopDate: readDate,
    catchUp: oneOf('all', 'latest'),
    signal: readSignal,
    unref: readBoolean,
    clock: readClock,
  });
  if ((startDate as number) >= stopDate) conflict('every', 'startDate must be before stopDate', 'INVALID_DATE_RANGE');

  const times = dueTimes(clock, step, delay, startDate);
  let number = 0;
  let missed = 0;
  /** The due runs that have not started yet. */
  let owed = 0;
  /** How many runs had started when a time last joined a catch-up, or Infinity if none may join. */
  let runsAtJoin = Infinity;
  let activeRun: AbortController | undefined;
  let cancelSleep: Cancel | undefined;
  let hasWarned = false;
  let isStopped = signal?.aborted;

  const isOver = (): boolean => isStopped || number >= (totalRuns || Infinity) || clock.wallTime() >= stopDate;

  function plan(): void {
    cancelSleep?.();
    const wait = owed && !activeRun ? 0 : Math.min(times.untilNext(), stopDate - clock.wallTime());
    if (!isOver()) cancelSleep = sleep(clock, wait, wake, unref);
    else if (!activeRun) signal?.removeEventListener('abort', stop);
  }

  function wake(): void {
    const count = times.take();
    const isBusy = owed || activeRun;
    if (catchUp === 'all' && count > 1) runsAtJoin = -1;
    // As for a task, a time joins the catch-up only if a run has started since the last one did. Else it might never end.
    else if (count) runsAtJoin = isBusy && number > runsAtJoin ? number : Infinity;
    const kept = Math.min(owed + count, runsAtJoin < Infinity ? MAX_OWED : isBusy ? owed : 1);
    missed += owed + count - kept;
    owed = kept;
    if (activeRun && !hasWarned && missed >= 10 && missed * step >= STUCK_AFTER) {
      hasWarned = true;
      console.warn('tickwell: every() is skipping runs, since the promise of one has not settled.');
    }
    if (owed && !activeRun && !isOver()) {
      owed--;
      run();
    } else {
      plan();
    }
  }

  async function run(): Promise<void> {
    activeRun = new AbortController();
    const given = { number: ++number, missed, signal: activeRun.signal };
    missed = 0;
    try {
      const result = callback(given) as PromiseLike<unknown> | undefined;
      // Any other run ends at once, also under fake timers that run no microtask.
      if (result?.then) {
        plan();
        await result;
      }
    } catch (error) {
      // To give up when told to is no failure.
      if (!isStopped || error !== given.signal.reason) console.error(error);
    }
    activeRun = undefined;
    plan();
  }

  function stop(): void {
    isStopped = true;
    activeRun?.abort();
    activeRun = undefined;
    plan();
  }

  signal?.addEventListener('abort', stop);
  if (lead && !isOver() && clock.wallTime() >= (startDate ?? -Infinity)) run();
  else plan();
  return stop;
}
