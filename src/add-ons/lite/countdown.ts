import { type Duration, readDuration, readNonzeroDuration } from '../../core/input/duration.js';
import { readOptions } from '../../core/input/readers.js';
import { type Clock, readClock } from '../../core/ticking/clock.js';
import { hostClock } from '../../core/ticking/host-clock.js';
import { createCount, readStored, type StoredCount } from './count.js';
import { createLive, type Live } from './live.js';
import { readDate } from './read-date.js';
import { realTime } from './time.js';

const FORMAT = 'tickwell-countdown';
/** As a duration this would be 31 years, so from here on a number is a date in epoch ms. */
const FIRST_DATE = 1e12;

/** The options of {@link countdown}. */
export interface CountdownOptions {
  /** How often `remaining` changes. Default: each second. */
  step?: Duration;
  /** What `toJSON()` gave, to go on from there. It takes the place of the duration or date. `null` starts afresh. */
  from?: CountdownJSON | null;
  /** The source of time. Default: the host's. */
  clock?: Clock;
}

/** The value of a countdown. */
export interface CountdownValue {
  /** The ms that are left, rounded up to a step. So it is 0 only at the end. */
  readonly remaining: number;
  /** Whether it has not been started, counts, stands still, or has reached 0. */
  readonly state: 'idle' | 'running' | 'paused' | 'done';
}

/** A countdown as plain data, for the option `from`. */
export interface CountdownJSON extends StoredCount {
  /** The name of the format. */
  format: typeof FORMAT;
  /** What `start()` and `reset()` go back to: a duration in ms, or a date in epoch ms. */
  target: number;
  /** Whether the target is a date. */
  isDate: boolean;
}

/** What {@link countdown} gives. Its methods need no `this`, and return the countdown. */
export interface Countdown<ServerValue = CountdownValue | undefined> extends Live<CountdownValue> {
  /** The idle value, which `useLive` gives on a server and while it hydrates. A countdown to a date has none. */
  readonly serverValue: ServerValue;
  /** Starts. If it has run before, it starts over. */
  start(): this;
  /** Stands still until `resume()`, which puts the end off. */
  pause(): this;
  /** Goes on after a pause, or starts if it is idle. */
  resume(): this;
  /** Goes back to its duration or date, or takes a new one. A duration waits for `start()`, and a date runs at once. */
  reset(target?: Duration | Date): this;
  /** Puts the end off. A countdown that is done runs again, for that long. */
  add(duration: Duration): this;
  /** Its state as plain data, for the option `from`. */
  toJSON(): CountdownJSON;
}

type Target = Pick<CountdownJSON, 'target' | 'isDate'>;

function readTarget(value: unknown, name: string): Target {
  // Text that looks like a date goes to the reader whose refusal says what to write.
  const isDate =
    typeof value === 'string'
      ? /\d[-/]\d|\d,? \d{4}$|\d{13}/.test(value)
      : value instanceof Date || (value as number) >= FIRST_DATE;
  return { target: (isDate ? readDate : readDuration)(value, name), isDate };
}

/**
 * A live value that counts down a duration once it is started, or to a date at once. Each step lasts as long as the
 * others, counted back from the end, so 0 comes exactly on time. It counts the time that the machine sleeps.
 */
export function countdown(duration: string, options?: CountdownOptions): Countdown<CountdownValue>;
/** A number is a duration in ms, unless it is 1e12 or more, which makes it a date in epoch ms. */
export function countdown(durationOrDate: Duration | Date, options?: CountdownOptions): Countdown;
export function countdown(durationOrDate: Duration | Date, options?: CountdownOptions): Countdown {
  const given = readTarget(durationOrDate, 'countdown: target');
  const {
    step = 1000,
    from,
    clock = hostClock(),
  } = readOptions(options ?? {}, 'countdown', {
    step: readNonzeroDuration,
    from: readStored<CountdownJSON>(FORMAT, 'target'),
    clock: readClock,
  });
  let { target, isDate } = from ?? given;
  const timePassed = realTime(clock);
  const count = createCount(-1, () => (isDate ? clock.wallTime() : timePassed()));

  const fullLength = (): number => (isDate ? target - clock.wallTime() : target);
  const roundUp = (ms: number): number => Math.ceil(ms / step) * step;
  const isCounting = (ms = count.ms()): boolean => count.state === 'running' && ms > 0;
  const [live, update] = createLive<CountdownValue>(clock, {
    read() {
      const ms = count.ms();
      return { remaining: roundUp(ms), state: count.state === 'running' && !ms ? 'done' : count.state };
    },
    advance() {
      const ms = count.ms();
      return isCounting(ms) ? ms % step || step : Infinity;
    },
  });
  const set = (state: StoredCount['state'], ms: number, age?: number): Countdown => {
    count.set(state, ms, age);
    update();
    return self;
  };
  const self: Countdown = Object.assign(live, {
    serverValue: given.isDate ? undefined : ({ remaining: roundUp(given.target), state: 'idle' } as const),
    start: () => set('running', count.state === 'idle' ? count.ms() : fullLength()),
    pause: () => (isCounting() ? set('paused', count.ms()) : self),
    resume: () => set('running', count.ms()),
    reset(next?: unknown) {
      if (next != null) ({ target, isDate } = readTarget(next, 'reset: target'));
      return set(isDate ? 'running' : 'idle', fullLength());
    },
    add: (duration: unknown) => set(count.state, readDuration(duration, 'add: duration') + count.ms()),
    toJSON: () =>
      ({
        format: FORMAT,
        version: 1,
        state: count.state,
        ms: count.ms(),
        savedAt: clock.wallTime(),
        target,
        isDate,
      }) as const,
  });
  if (!from) return self.reset();
  // A calendar that was set back moves a date away, but adds nothing to a duration.
  return set(from.state, from.ms, Math.max(clock.wallTime() - from.savedAt, isDate ? -Infinity : 0));
}
