import { describe, expect, it, vi } from 'vitest';
import { fail, never, setup } from '../../support/setup.js';

it('gives a run up at its timeout, frees the lane, and ignores the late outcome', async () => {
  const { timer, clock, add, log, wait } = setup({ watch: ['task', 'taskError', 'taskEnd'] });
  const task = add({ tickInterval: 2, totalRuns: 2, timeout: 150, callback: () => wait(300).then(fail) });
  timer.start();
  await clock.advance(1000);
  expect(log).toEqual(
    [200, 400].flatMap((time) => [
      `task a at ${time}`,
      `taskError a TIMEOUT at ${time + 150}`,
      `taskEnd a at ${time + 150}`,
    ]),
  );
  expect(task.signal.reason).toBe(task.run.error);
});

it('keeps timeout and warnAfter going while paused', async () => {
  const { timer, clock, add, log, host } = setup({ watch: ['taskSlow', 'taskError'] });
  add({ lead: true, warnAfter: 50, timeout: 150, callback: never });
  timer.start().pause();
  await clock.advance(1000);
  expect(log).toEqual(['taskSlow a at 50', 'taskError a TIMEOUT at 150']);
  expect(host.pending).toBe(0);
});

it('reports a run that is slow by holding the thread', async () => {
  const { timer, clock, add, log } = setup({ watch: ['taskSlow'] });
  add({ warnAfter: 50, callback: ({ currentRuns }) => clock.stall(currentRuns === 1 ? 60 : 40) });
  timer.start();
  await clock.advance(290);
  expect(log).toEqual(['taskSlow a at 160']);
});

it('makes an AbortController only for a run whose signal is asked for', async () => {
  const made = vi.fn();
  vi.stubGlobal(
    'AbortController',
    class extends AbortController {
      counted = made();
    },
  );
  const { timer, clock, add } = setup({ silentErrors: true });
  const task = add({ timeout: 10, callback: never });
  timer.start();
  await clock.advance(350);
  expect(made).toHaveBeenCalledTimes(0);
  expect(task.signal.aborted).toBe(true);
  expect(made).toHaveBeenCalledTimes(1);
});

it('aborts the runs of a removed task, and counts as failed only one that never took the signal', async () => {
  const { timer, clock, add, log, wait } = setup({ watch: ['taskError', 'taskEnd'] });
  add({ lead: true, callback: ({ signal }) => wait(50, signal) });
  add({ id: 'deaf', lead: true, callback: () => wait(50).then(fail) });
  timer.start().remove('a').remove('deaf');
  await clock.advance(100);
  expect(log).toEqual(['taskEnd a at 0', 'taskError deaf boom at 50', 'taskEnd deaf at 50']);
});

it('drains one task or all', async () => {
  const { timer, clock, add, note, log, wait } = setup();
  add({ lead: true, callback: () => wait(30) });
  add({ id: 'b', lead: true, callback: () => wait(60) });
  timer.start().remove('a');
  timer.drain().then(() => note('all'));
  timer.drain('a').then(() => note('a'));
  await clock.advance(90);
  expect(log).toEqual(['a at 30', 'all at 60']);
});

describe('shutdown', () => {
  const shuttingDown = async (options, ids) => {
    const { timer, clock, add, log, note, wait, host } = setup({
      watch: ['taskEnd', 'taskError', 'stopped'],
      unref: true,
    });
    const callbacks = { quick: () => wait(30), polite: ({ signal }) => wait(5000, signal), deaf: never };
    for (const id of ids) add({ id, lead: true, callback: callbacks[id] });
    timer
      .start()
      .shutdown(options)
      .then(
        () => note('done'),
        (error) => note(`${error.code}: ${error.message}`),
      );
    const { hints } = host;
    await clock.advance(400);
    expect(host.pending).toBe(0);
    return { log, hints };
  };

  it('aborts at once by default', async () => {
    expect((await shuttingDown(undefined, ['polite'])).log).toEqual([
      'stopped at 0',
      'taskEnd polite at 0',
      'done at 0',
    ]);
  });

  it('lets runs go on for the grace period, and no longer than they need', async () => {
    expect((await shuttingDown({ grace: '5s', timeout: '9s' }, ['quick'])).log).toEqual([
      'stopped at 0',
      'taskEnd quick at 30',
      'done at 30',
    ]);
  });

  it('gives up at the timeout, names who is left, and keeps the process alive until then', async () => {
    const { log, hints } = await shuttingDown({ grace: 100, timeout: 300 }, ['quick', 'polite', 'deaf']);
    expect(log).toEqual([
      'stopped at 0',
      'taskEnd quick at 30',
      'taskEnd polite at 100',
      'taskEnd deaf at 300',
      'SHUTDOWN_TIMEOUT: Shutdown gave up after 300 ms on the runs of "deaf". at 300',
    ]);
    expect(hints.unref).toBe(false);
  });
});
