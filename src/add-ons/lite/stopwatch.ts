import { type Duration, readNonzeroDuration } from '../../core/input/duration.js';
import { readOptions } from '../../core/input/readers.js';
import { type Clock, readClock } from '../../core/ticking/clock.js';
import { hostClock } from '../../core/ticking/host-clock.js';
import { createCount, readStored, type StoredCount } from './count.js';
import { createLive, type Live } from './live.js';
import { realTime } from './time.js';

const FORMAT = 'tickwell-stopwatch';

/** The options of {@link stopwatch}. */
export interface StopwatchOptions {
  /** How often `elapsed` changes. Default: each second. */
  step?: Duration;
  /** What `toJSON()` gave, to go on from there. `null` starts afresh. */
  from?: StopwatchJSON | null;
  /** The source of time. Default: the host's. */
  clock?: Clock;
}

/** The value of a stopwatch. */
export interface StopwatchValue {
  /** The ms that it has run, without its pauses, rounded down to a step. */
  readonly elapsed: number;
  /** Whether it has not been started, counts, or stands still. */
  readonly state: 'idle' | 'running' | 'paused';
}

/** A stopwatch as plain data, for the option `from`. */
export interface StopwatchJSON extends StoredCount {
  /** The name of the format. */
  format: typeof FORMAT;
}

/** What {@link stopwatch} gives. Its methods need no `this`, and return the stopwatch. */
export interface Stopwatch extends Live<StopwatchValue> {
  /** The idle value, which `useLive` gives on a server and while it hydrates. */
  readonly serverValue: StopwatchValue;
  /** Starts from 0, also if it has run before. */
  start(): Stopwatch;
  /** Stands still until `resume()`. */
  pause(): Stopwatch;
  /** Goes on after a pause, or starts if it is idle. */
  resume(): Stopwatch;
  /** Goes back to 0, and is idle. */
  reset(): Stopwatch;
  /** Its state as plain data, for the option `from`. */
  toJSON(): StopwatchJSON;
}

/** A live value that counts up once it is started. It counts the time that the machine sleeps. */
export function stopwatch(options?: StopwatchOptions): Stopwatch {
  const {
    step = 1000,
    from,
    clock = hostClock(),
  } = readOptions(options ?? {}, 'stopwatch', {
    step: readNonzeroDuration,
    from: readStored<StopwatchJSON>(FORMAT),
    clock: readClock,
  });
  const count = createCount(1, realTime(clock));
  if (from) count.set(from.state, from.ms, Math.max(0, clock.wallTime() - from.savedAt));

  const [live, update] = createLive<StopwatchValue>(clock, {
    read: () => ({ elapsed: Math.floor(count.ms() / step) * step, state: count.state }),
    advance: () => (count.state === 'running' ? step - (count.ms() % step) : Infinity),
  });
  const set = (state: StopwatchValue['state'], ms: number): Stopwatch => {
    count.set(state, ms);
    update();
    return self;
  };
  const self: Stopwatch = Object.assign(live, {
    serverValue: { elapsed: 0, state: 'idle' } as const,
    start: () => set('running', 0),
    pause: () => (count.state === 'running' ? set('paused', count.ms()) : self),
    resume: () => set('running', count.ms()),
    reset: () => set('idle', 0),
    toJSON: () =>
      ({ format: FORMAT, version: 1, state: count.state, ms: count.ms(), savedAt: clock.wallTime() }) as const,
  });
  return self;
}
