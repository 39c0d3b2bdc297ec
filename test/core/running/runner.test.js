import { describe, expect, it, vi } from 'vitest';
import { EPOCH, fail, never, noop, setup } from '../../support/setup.js';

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

describe('callbacks', () => {
  it('ends a run at the first call of done', async () => {
    const { timer, clock, log } = setup({ watch: ['taskEnd', 'taskError', 'taskSkipped'] });
    const outcomes = [[null, 'fine'], [new Error('bad')]];
    const callback = (_, done) => {
      const outcome = outcomes.shift();
      clock.sleep(150, () => [done(...outcome), done(new Error('again'))]);
    };
    timer.add({ id: 'a', totalRuns: 2, callback }).start();
    await clock.advance(250);
    expect(timer.get('a').run).toMatchObject({ result: 'fine', duration: 150 });
    await clock.advance(500);
    expect(log).toEqual([
      'taskSkipped a overlap 1 at 200',
      'taskEnd a at 250',
      'taskError a bad at 450',
      'taskEnd a at 450',
    ]);
  });

  it('warns once when an async callback declares done and never calls it', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(noop);
    const { timer, clock } = setup();
    timer.add(async (_task, _done) => {}).start();
    await clock.advance(500);
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/Task "task1".*done/)]]);
  });

  it('defers a run to the macrotask after its tick', async () => {
    const { timer, clock, add, log } = setup({ watch: ['tick', 'task'] });
    add({ defer: true });
    add({ id: 'b' });
    timer.start();
    clock.stall(200);
    await clock.advance(0);
    expect(log.join().replaceAll(' at 200', '')).toBe('tick 1,task b,task a,tick 2,task b,task a');
  });

  it('gives the same record whether it is read during the run or only after it', async () => {
    const { timer, clock } = setup();
    const work = () => clock.stall(7) ?? 'result';
    timer
      .add([
        { id: 'after', callback: work },
        { id: 'during', callback: (task) => task.run && work() },
      ])
      .start();
    await clock.advance(220);
    const run = {
      number: 2,
      reason: 'scheduled',
      lane: 0,
      scheduledAt: EPOCH + 200,
      duration: 7,
      missed: 0,
      result: 'result',
      error: undefined,
      aborted: false,
    };
    expect({ ...timer.get('after').run }).toEqual({ ...run, startedAt: EPOCH + 200 });
    expect({ ...timer.get('during').run }).toEqual({ ...run, startedAt: EPOCH + 207 });
    expect(timer.get('after').run).toBe(timer.get('after').run);
  });
});
