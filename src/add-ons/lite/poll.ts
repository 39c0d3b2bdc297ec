import { type Duration, readNonzeroDuration } from '../../core/input/duration.js';
import { TaskTimerError } from '../../core/input/errors.js';
import { aFunction, readBoolean, readOptions } from '../../core/input/readers.js';
import { type Clock, readClock } from '../../core/ticking/clock.js';
import { hostClock } from '../../core/ticking/host-clock.js';
import { createPresence } from '../browser/presence.js';
import { createLive, type Live } from './live.js';
import { realTime } from './time.js';

/** The options of {@link poll}. */
export interface PollOptions {
  /** A run that takes longer is aborted, and fails. Default: 30 s. */
  timeout?: Duration;
  /** Whether to rest while the page is hidden. Default: `true`. */
  hidden?: boolean;
  /** Whether to rest once the page has gone offline. Default: `true`. */
  offline?: boolean;
  /** The source of time. Default: the host's. */
  clock?: Clock;
}

/** The value of a poll. */
export interface PollValue<T> {
  /** What the last successful run gave back. It stays when a later run fails. */
  readonly result: T | undefined;
  /** Why the last run failed. The next successful run clears it. */
  readonly error: Error | undefined;
  /** Whether a run is under way. */
  readonly running: boolean;
  /** When `result` came, in epoch ms. */
  readonly updatedAt: number | undefined;
}

/** The wait after each run, or a function that gives it. `null` from that function stops the poll until `refresh()`. */
export type PollPeriod<T> = Duration | ((value: PollValue<T>) => Duration | null);

/** What {@link poll} gives. */
export interface Poll<T> extends Live<PollValue<T>> {
  /** The idle value, which `useLive` gives on a server and while it hydrates. */
  readonly serverValue: PollValue<T>;
  /** Runs now, in place of a run that is under way. Without a subscriber it does nothing, since the first one brings a run. */
  refresh(): void;
}

/** Failures in a row make the wait at most so many times as long. */
const MAX_BACKOFF = 8;

/**
 * A live value that holds what `callback` last gave back. It runs when it gets its first subscriber, and then `period`
 * after each run has ended. It rests while the page is hidden or offline, and waits longer after failures.
 */
export function poll<T>(
  period: PollPeriod<T>,
  callback: (run: { signal: AbortSignal }) => T | PromiseLike<T>,
  options?: PollOptions,
): Poll<T> {
  /** If a function fails to give the wait, the last one holds. */
  let wait = typeof period === 'function' ? 1000 : readNonzeroDuration(period, 'poll: period');
  aFunction()(callback, 'poll: callback');
  const {
    timeout = 30_000,
    hidden = true,
    offline = true,
    clock = hostClock(),
  } = readOptions(options ?? {}, 'poll', {
    timeout: readNonzeroDuration,
    hidden: readBoolean,
    offline: readBoolean,
    clock: readClock,
  });
  const time = realTime(clock);
  let value: PollValue<T> = { result: undefined, error: undefined, running: false, updatedAt: undefined };
  let activeRun: AbortController | undefined;
  /** When the run under way times out, or else when the next is due. */
  let dueTime = 0;
  let backoff = 1;
  let isWatched = false;

  function setRun(run: AbortController | undefined, nextTime: number): void {
    activeRun = run;
    dueTime = nextTime;
    value = { ...value, running: !!run };
  }

  function start(): void {
    const run = new AbortController();
    const replaced = activeRun;
    setRun(run, time() + timeout);
    replaced?.abort();
    const onEnd = (outcome: Partial<PollValue<T>>): void => {
      if (run !== activeRun) return;
      end(outcome);
      update();
    };
    // A subscriber that leaves at once, as in StrictMode or in a render on a server, causes no request.
    Promise.resolve()
      .then(() => (run === activeRun ? callback({ signal: run.signal }) : undefined))
      .then(
        (result) => onEnd({ result, error: undefined, updatedAt: clock.wallTime() }),
        (error) => onEnd({ error: error || new Error('The run failed.') }),
      );
  }

  function end(outcome: Partial<PollValue<T>>): void {
    value = { ...value, ...outcome, running: false };
    backoff = value.error ? Math.min(2 * backoff, MAX_BACKOFF) : 1;
    let next: Duration | null = wait;
    try {
      if (typeof period === 'function') next = period(value);
      if (next !== null) wait = readNonzeroDuration(next, 'poll: period()');
    } catch (error) {
      console.error(error);
    }
    setRun(undefined, next === null ? Infinity : time() + wait * backoff);
  }

  const [live, update] = createLive(clock, {
    read: () => value,
    advance() {
      const run = activeRun;
      if (run && time() >= dueTime) {
        end({ error: new TaskTimerError('TIMEOUT', `poll timed out after ${timeout} ms.`) });
        run.abort(value.error);
      }
      if (!activeRun && presence.isAway()) return Infinity;
      if (time() >= dueTime) start();
      return dueTime - time();
    },
    onWatched(isNowWatched) {
      const run = activeRun;
      isWatched = isNowWatched;
      presence.listen(isWatched);
      setRun(undefined, -Infinity);
      run?.abort();
    },
  });
  const presence = createPresence({ hidden, offline }, update);

  return Object.assign(live, {
    serverValue: live.value,
    refresh() {
      if (isWatched) start();
      update();
    },
  });
}
