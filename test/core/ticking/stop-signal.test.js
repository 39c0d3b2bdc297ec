import { getEventListeners } from 'node:events';
import { describe, expect, it } from 'vitest';
import { expectRefusal, setup, TIMERS } from '../../support/setup.js';

function withSignal(options) {
  const controller = new AbortController();
  const { signal } = controller;
  return {
    ...setup({ signal, ...options }),
    abort: () => controller.abort(),
    countListeners: () => getEventListeners(signal, 'abort').length,
  };
}

describe.each(TIMERS)('the signal of a %s', (_, Timer) => {
  it.each(['resume', 'pause'])('stops it after %s(), for good', async (method) => {
    const { timer, clock, log, host, abort, countListeners } = withSignal({ Timer, watch: ['tick', 'stopped'] });
    timer.start();
    await clock.advance(150);
    timer[method]();
    abort();
    expect(timer.start().state).toBe('stopped');
    expect(timer.reset().resume().state).toBe('idle');
    await clock.advance(500);
    expect(log).toEqual(['tick 1 at 100', 'stopped at 150']);
    expect([host.pending, countListeners()]).toEqual([0, 0]);
  });

  it('keeps it from starting if it has aborted already', () => {
    const { timer, log, host } = setup({ Timer, signal: AbortSignal.abort(), watch: ['started', 'stopped'] });
    expect(timer.start().resume().state).toBe('idle');
    expect([log, host.pending]).toEqual([[], 0]);
  });

  it('can be aborted by a listener of started', () => {
    const { timer, host, abort } = withSignal({ Timer });
    expect(timer.on('started', abort).start().state).toBe('stopped');
    expect(host.pending).toBe(0);
  });

  it('has one listener while the timer is started, and else none', () => {
    const { timer, countListeners } = withSignal({ Timer });
    const counts = ['pause', 'start', 'start', 'pause', 'resume', 'stop', 'start', 'reset'].map(
      (method) => timer[method]() && countListeners(),
    );
    expect(counts).toEqual([0, 1, 1, 1, 1, 0, 1, 0]);
  });

  it('must be a signal, not its controller', () => {
    expectRefusal(() => new Timer({ signal: new AbortController() }), 'INVALID_OPTION', /signal is .*addEventListener/);
  });
});

describe('the signal of a timer with runs in flight', () => {
  it('aborts them, which is no failure', async () => {
    const { timer, clock, add, log, wait, abort } = withSignal({ watch: ['stopped', 'taskError', 'taskEnd'] });
    const task = add({ callback: ({ signal }) => wait(500, signal) });
    timer.start();
    await clock.advance(150);
    abort();
    await clock.advance(500);
    expect(log).toEqual(['stopped at 150', 'taskEnd a at 150']);
    expect(task.run.aborted).toBe(true);
  });

  it.each([
    ['that has outlasted a stop()', ({ timer }) => timer.start().stop()],
    ['that is manual, on an idle timer', ({ task }) => void task.runNow()],
  ])('aborts a run %s', (_, begin) => {
    const { timer, add, wait, abort } = withSignal();
    const task = add({ lead: true, callback: ({ signal }) => wait(500, signal) });
    begin({ timer, task });
    abort();
    expect(task.signal.aborted).toBe(true);
  });

  it('aborts a manual run that begins after the abort', () => {
    const { add, wait, abort } = withSignal();
    const task = add({ callback: ({ signal }) => wait(500, signal) });
    abort();
    task.runNow();
    expect(task.signal.aborted).toBe(true);
  });

  it('loses its listener when the last run of a stopped timer ends', async () => {
    const { timer, clock, add, wait, countListeners } = withSignal();
    add({ lead: true, callback: () => wait(50) });
    timer.start().stop();
    expect(countListeners()).toBe(1);
    await clock.advance(50);
    expect(countListeners()).toBe(0);
  });
});
