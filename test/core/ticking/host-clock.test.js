import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { hostClock } from '../../../src/core/ticking/host-clock.js';
import { TaskTimer } from '../../../src/index.js';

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
