import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { hostClock } from '../../../src/core/ticking/host-clock.js';
import { TaskTimer, Ticker } from '../../../src/index.js';
import { captureConsole, noop } from '../../support/setup.js';

describe('under fake timers', () => {
  beforeEach(() => vi.useFakeTimers());
  afterEach(() => vi.useRealTimers());

  it.each([true, false, 'high'])('ticks exactly with precision %s, and leaves no timer', (precision) => {
    const timer = new TaskTimer({ interval: 100, precision });
    const callback = vi.fn();
    timer.add({ tickInterval: 2, callback }).start();
    vi.advanceTimersByTime(999);
    expect(timer.tickCount).toBe(9);
    vi.advanceTimersByTime(1);
    expect(callback).toHaveBeenCalledTimes(5);
    timer.stop();
    expect(vi.getTimerCount()).toBe(0);
  });

  it('follows setSystemTime', () => {
    const timer = new TaskTimer(100);
    const jumps = [];
    timer.on('clockJump', ({ by }) => jumps.push(by));
    timer.on('tick', () => {}).start();
    vi.setSystemTime(Date.now() + 5000);
    vi.advanceTimersByTime(100);
    expect(jumps).toEqual([5000]);
  });
});

it.each([true, 'high'])('is never early on the real clock, with precision %s', async (precision) => {
  const timer = new TaskTimer({ interval: 3.3, precision });
  const errors = [];
  const start = performance.now();
  await new Promise((resolve) => {
    timer.on('tick', ({ tick }) => errors.push(performance.now() - start - tick * 3.3) === 100 && resolve()).start();
  });
  timer.stop();
  expect(Math.min(...errors)).toBeGreaterThanOrEqual(0);
});

it('reaches the next macrotask without setImmediate, and can cancel that', async () => {
  vi.stubGlobal('setImmediate', undefined);
  const cancelled = vi.fn();
  hostClock().sleep(0, cancelled)();
  await new Promise((resolve) => hostClock().sleep(0, resolve));
  expect(cancelled).not.toHaveBeenCalled();
});

/**
 * Stands in for the host's timeouts and its monotonic time. `readTime` gives what the host shows of the true time.
 * `timeouts` holds each that was set, and `immediates` counts the waits for the next macrotask.
 */
function fakeHost({ readTime = (time) => time, isBrowser = false } = {}) {
  const host = { time: 0, timeouts: [], immediates: 0, next: undefined };
  const set = (wake, ms) => {
    host.next = { wake, at: host.time + ms, ms, isUnrefd: false };
    const handle = host.next;
    return isBrowser ? 1 : { unref: () => (handle.isUnrefd = true) };
  };
  const clear = () => (host.next = undefined);
  const hrtime = () => [Math.floor(readTime(host.time) / 1000), (readTime(host.time) % 1000) * 1e6];
  const globals = {
    performance: { now: () => readTime(host.time) },
    setTimeout: (wake, ms) => host.timeouts.push(ms) && set(wake, ms),
    setImmediate: (wake) => ++host.immediates && set(wake, 0),
    clearTimeout: clear,
    clearImmediate: clear,
  };
  /** Does synchronous work on this host. The test runner needs the real one back before it goes on. */
  host.run = (work) => {
    const real = Object.getOwnPropertyDescriptors(process);
    const ofProcess = isBrowser ? { hrtime: undefined, versions: undefined } : { hrtime };
    for (const [name, value] of Object.entries(ofProcess)) Object.defineProperty(process, name, { value });
    for (const [name, value] of Object.entries(globals)) vi.stubGlobal(name, value);
    try {
      return work();
    } finally {
      vi.unstubAllGlobals();
      Object.defineProperties(process, { hrtime: real.hrtime, versions: real.versions });
    }
  };
  host.wakeNext = () => {
    const { wake, at } = host.next;
    host.time = at;
    host.next = undefined;
    wake();
  };
  host.advance = (ms) => {
    const end = host.time + ms;
    while (host.next?.at <= end) host.wakeNext();
  };
  return host;
}

describe('fake timers that leave monotonic time real', () => {
  const warningsOf = (host, interval, ms) => {
    const warnings = captureConsole('warn');
    host.run(() => {
      new Ticker(interval).on('tick', noop).start();
      host.advance(ms);
    });
    return warnings;
  };
  const REMEDY = [[expect.stringMatching(/setTimeout is fake.*hrtime or performance.now is real.*ManualClock/)]];

  it('give one warning with the remedy, when a task should have run', () => {
    const warnings = captureConsole('warn');
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    const timer = new TaskTimer().add({ every: '5s', callback: noop }).start();
    vi.advanceTimersByTime(60_000);
    timer.stop();
    vi.useRealTimers();
    expect(warnings).toEqual(REMEDY);
  });

  it.each([
    ['Node', 10, 20],
    ['a browser', 100, 500],
  ])('are noticed in %s, on %i ms ticks, within %i ms', (name, interval, ms) => {
    expect(warningsOf(fakeHost({ readTime: () => 0, isBrowser: name !== 'Node' }), interval, ms)).toEqual(REMEDY);
  });

  it.each([1, 16, 50, 130, 1000])(
    'are not seen in a browser that counts in steps of 100 ms, on %i ms ticks',
    (interval) => {
      const host = fakeHost({ readTime: (time) => Math.floor(time / 100) * 100, isBrowser: true });
      expect(warningsOf(host, interval, 5000)).toEqual([]);
    },
  );

  it('are not seen in a Node whose timeouts always end a little early', () => {
    expect(warningsOf(fakeHost({ readTime: (time) => time * 0.99 }), 100, 5000)).toEqual([]);
  });
});

describe("the host's timeouts", () => {
  const firstWaitOf = (options, hostOptions) => {
    const host = fakeHost(hostOptions);
    host.run(() => new Ticker(options).on('tick', noop).start());
    return host.immediates ? 'next macrotask' : `${host.next.ms} ms${host.next.isUnrefd ? ', unref' : ''}`;
  };

  it.each([
    [{ interval: 10 }, '10 ms'],
    [{ interval: 10.5 }, '11 ms'],
    [{ interval: 10.1 }, '10 ms'],
    [{ interval: 10, unref: true }, '10 ms, unref'],
    [{ interval: 10.5, precision: 'high' }, '9 ms'],
    [{ interval: 2, precision: 'high' }, '1 ms'],
    [{ interval: 1.5, precision: 'high' }, 'next macrotask'],
    [{ interval: 1.5, precision: 'high', unref: true }, '0 ms, unref'],
  ])('for %j wait for: %s', (options, wait) => {
    expect(firstWaitOf(options)).toBe(wait);
  });

  it('are numbers in a browser, which have no unref()', () => {
    expect(firstWaitOf({ interval: 10, unref: true }, { isBrowser: true })).toBe('10 ms');
  });

  it('give way to the next macrotask in a catch-up, which stop() cancels', () => {
    const host = fakeHost();
    host.run(() => {
      const ticker = new Ticker(10).on('tick', noop).start();
      host.next.at = 35;
      host.wakeNext();
      expect([host.immediates, host.timeouts]).toEqual([1, [10]]);
      ticker.stop();
    });
    expect(host.next).toBeUndefined();
  });

  it.each([
    ['high', 1],
    [true, 0],
  ])('that end 1 ms early are made up for by holding the thread only under precision %s', (precision, ticks) => {
    let spun = 0;
    const host = fakeHost({ readTime: (time) => (time ? time + (spun += 0.01) : 0) });
    const listener = vi.fn();
    host.run(() => {
      new Ticker({ interval: 10, precision }).on('tick', listener).start();
      host.next.at = 9;
      host.wakeNext();
    });
    expect(listener).toHaveBeenCalledTimes(ticks);
    expect(spun).toBeLessThan(1.5);
  });
});
