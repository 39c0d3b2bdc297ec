import { expect, onTestFinished, vi } from 'vitest';
import { ManualClock } from '../../src/add-ons/testing/index.js';
import { TaskTimer, TaskTimerError, Ticker } from '../../src/index.js';

export const EPOCH = Date.parse('2027-02-01T00:00:00Z');
export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/**
 * A timer on a manual clock. `host` counts the timer's sleeps, and `distort` changes how long each lasts.
 * `log` holds what `note` and the watched events put there, each with its time. `Timer` is the class to make.
 */
export function setup({ Timer = TaskTimer, distort = (ms) => ms, wallTime = EPOCH, watch = [], ...options } = {}) {
  const clock = new ManualClock({ wallTime });
  const host = { pending: 0, most: 0, longest: 0, wakes: 0 };
  const sleep = (ms, wake, hints) => {
    let isPending = true;
    const end = () => {
      if (isPending) host.pending--;
      isPending = false;
    };
    host.most = Math.max(host.most, ++host.pending);
    host.longest = Math.max(host.longest, ms);
    host.hints = hints;
    const cancel = clock.sleep(distort(ms), () => {
      end();
      host.wakes++;
      wake();
    });
    return () => {
      end();
      cancel();
    };
  };
  const timer = new Timer({
    interval: 100,
    clock: { now: () => clock.now(), wallTime: () => clock.wallTime(), sleep },
    ...options,
  });

  const log = [];
  const note = (text) => log.push(`${text} at ${clock.now()}`);
  for (const name of watch) {
    timer.on(name, ({ task, tick, reason, count, by, error }) =>
      note(
        [name, task?.id, tick, reason, count, by, error?.code ?? error?.message]
          .filter((x) => x !== undefined)
          .join(' '),
      ),
    );
  }
  /** Resolves after `ms`, or rejects when the signal aborts. */
  const wait = (ms, signal) =>
    new Promise((resolve, reject) => {
      clock.sleep(ms, resolve);
      signal?.addEventListener('abort', () => reject(signal.reason));
    });
  /** Adds a task. `task.starts` holds the times of its runs, and `task.runs` their records. */
  const add = ({ callback, ...taskOptions } = {}) => {
    const starts = [];
    const runs = [];
    const id = taskOptions.id ?? 'a';
    timer.add({
      ...taskOptions,
      id,
      callback(task) {
        starts.push(clock.now());
        runs.push(task.run);
        return callback?.(task);
      },
    });
    return Object.assign(timer.get(id) ?? {}, { starts, runs });
  };
  return { timer, clock, host, log, note, wait, add };
}

export const never = () => new Promise(() => {});
export const noop = () => {};
export const fail = (message = 'boom') => {
  throw new Error(typeof message === 'string' ? message : 'boom');
};

/** Hosts as they really wake. */
export const HOSTS = [
  ['on time', (ms) => ms],
  ['2 ms early', (ms) => (ms > 2 ? ms - 2 : ms)],
  ['7 ms late', (ms) => (ms ? ms + 7 : 0)],
];

/** For `describe.each`: the two classes that tick. */
export const TIMERS = [
  ['Ticker', Ticker],
  ['TaskTimer', TaskTimer],
];

/** A schedule with a time at each multiple of `period` ms. */
export const eachMultipleOf = (period) => ({ next: (after) => (Math.floor(after / period) + 1) * period });

/** Keeps a method of the console quiet for this test, and returns the arguments of its calls. */
export const captureConsole = (method) => vi.spyOn(console, method).mockImplementation(noop).mock.calls;

/** Returns the list that this test's uncaught exceptions go to. */
export function captureUncaught() {
  const errors = [];
  process.setUncaughtExceptionCaptureCallback((error) => errors.push(error));
  onTestFinished(() => process.setUncaughtExceptionCaptureCallback(null));
  return errors;
}

export function expectRefusal(call, code, message) {
  let error;
  try {
    call();
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(TaskTimerError);
  expect(error.code).toBe(code);
  if (message) expect(error.message).toMatch(message);
}

/** The bytes in use on the heap, after a full collection. */
export function heapUsed() {
  gc();
  gc();
  return process.memoryUsage().heapUsed;
}
