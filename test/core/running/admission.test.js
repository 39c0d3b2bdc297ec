import { describe, expect, it } from 'vitest';
import { EPOCH, fail, setup } from '../../support/setup.js';

describe('runs of 250 ms on every tick', () => {
  const overlapping = async (options) => {
    const { timer, clock, add, log, wait } = setup({ watch: ['taskSkipped', 'taskError'] });
    const task = add({ ...options, callback: ({ signal }) => wait(250, signal) });
    timer.start();
    await clock.advance(600);
    return { task, log, of: (name) => task.runs.map((run) => run[name]) };
  };

  it("'skip' skips while the lane is busy", async () => {
    const { task, log } = await overlapping({});
    expect(task.starts).toEqual([100, 400]);
    expect(log).toEqual([200, 300, 500, 600].map((time) => `taskSkipped a overlap 1 at ${time}`));
  });

  it("'queue' lets the newest wait", async () => {
    const { task, of } = await overlapping({ overlap: 'queue' });
    expect(task.starts).toEqual([100, 350, 600]);
    expect(of('scheduledAt').map((time) => time - EPOCH)).toEqual([100, 300, 500]);
  });

  it("'replace' aborts the oldest, which has not failed", async () => {
    const { of, log } = await overlapping({ overlap: 'replace', concurrency: 2 });
    expect(of('aborted')).toEqual([true, true, true, true, false, false]);
    expect(of('duration')).toEqual([200, 200, 200, 200, undefined, undefined]);
    expect(log).toEqual([]);
  });

  it('gives each run the lowest free lane', async () => {
    expect((await overlapping({ concurrency: 5 })).of('lane')).toEqual([0, 1, 2, 0, 1, 2]);
  });

  it("'replace' spares the old run when `when` says no", async () => {
    const { of } = await overlapping({ overlap: 'replace', when: (task) => !task.currentRuns });
    expect(of('aborted')).toEqual([false]);
  });
});

describe('runNow', () => {
  it('runs on an idle timer, resolves with the run, and never rejects', async () => {
    const { add } = setup({ silentErrors: true });
    const task = add({ totalRuns: 1, when: () => false, callback: ({ run }) => (run.number === 1 ? 42 : fail()) });
    expect(await task.runNow()).toMatchObject({ reason: 'manual', result: 42 });
    expect((await task.runNow()).error.message).toBe('boom');
    expect(task).toMatchObject({ currentRuns: 0, completed: false, stats: { runs: 2 } });
  });

  it('gives null when disabled or busy, unless forced', async () => {
    const { clock, add, wait } = setup();
    const task = add({ enabled: false, callback: () => wait(50) });
    const runs = [task.runNow(), task.runNow({ force: true })];
    task.enabled = true;
    runs.push(task.runNow(), task.runNow({ force: true }));
    await clock.advance(50);
    expect((await Promise.all(runs)).map((run) => run?.lane)).toEqual([undefined, 0, undefined, 1]);
    expect(task.stats.skipped).toBe(0);
  });

  it('finds a plain task busy from within its own callback', async () => {
    const { timer, clock } = setup();
    let inner;
    timer.add((task) => void (inner = task.runNow())).start();
    await clock.advance(100);
    expect(await inner).toBeNull();
  });
});
