import { describe, expect, it, vi } from 'vitest';
import { EPOCH, fail, never, setup } from '../../support/setup.js';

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

describe("the timer's concurrency", () => {
  it('serves first come first, and starves nobody', async () => {
    const { timer, clock, add, log, wait } = setup({ concurrency: 1, watch: ['task'] });
    const tasks = ['a', 'b', 'c'].map((id) => add({ id, callback: () => wait(130) }));
    timer.start();
    await clock.advance(150);
    expect(tasks.map(({ status }) => status)).toEqual(['running', 'waiting', 'waiting']);
    await clock.advance(650);
    expect(log).toEqual([...'abcabc'].map((id, index) => `task ${id} at ${100 + 130 * index}`));
  });

  it('bounds the backlog of a task with unlimited lanes', async () => {
    const { timer, clock, add, log } = setup({ concurrency: 1, watch: ['taskSkipped'] });
    add({ concurrency: Infinity, callback: never });
    timer.start();
    await clock.advance(150_000);
    timer.stop();
    expect(log.at(-1)).toBe('taskSkipped a cancelled 1000 at 150000');
  });

  it('holds waiting runs during a pause, but not a manual one', async () => {
    const { timer, clock, add, log, wait } = setup({ concurrency: 1, watch: ['task'] });
    const [, , manual] = ['a', 'b', 'c'].map((id) =>
      add({ id, tickInterval: id === 'c' ? 99 : 1, callback: () => wait(30) }),
    );
    timer.start();
    await clock.advance(110);
    timer.pause();
    manual.runNow();
    await clock.advance(500);
    timer.resume();
    expect(log).toEqual(['task a at 100', 'task c at 130', 'task b at 610']);
  });

  it('starts thousands of waiting runs without growing the stack', async () => {
    const { timer, clock, add, wait } = setup({ concurrency: 1 });
    add({ callback: () => wait(10) });
    timer.add(Array(20_000).fill(() => {})).start();
    await clock.advance(110);
    expect(timer.taskRunCount).toBe(20_001);
  });
});

describe('rate', () => {
  it('starts runs as lanes come free, and skips what is left at the next tick', async () => {
    const { timer, clock, add, log, wait } = setup({ watch: ['taskSkipped'] });
    const task = add({ rate: 100, concurrency: 2, callback: () => wait(30) });
    timer.start();
    await clock.advance(200);
    expect(task.starts).toEqual([100, 100, 130, 130, 160, 160, 190, 190]);
    expect(log).toEqual(['taskSkipped a overlap 2 at 200']);
  });

  it('is exact over time when the shares are not whole', async () => {
    const { timer, clock, add } = setup({ interval: 1000 / 60 });
    const task = add({ rate: 1000, duration: '10s' });
    timer.start();
    await clock.advance('11s');
    expect(task).toMatchObject({ status: 'completed', stats: { runs: 10_000, skipped: 0 } });
  });

  it('Infinity runs back to back, and rests during a pause', async () => {
    const { timer, clock, add, wait } = setup();
    const task = add({ rate: Infinity, callback: () => wait(40) });
    timer.start();
    await clock.advance(230);
    timer.pause();
    await clock.advance(500);
    timer.resume();
    await clock.advance(0);
    timer.stop();
    expect(task).toMatchObject({ starts: [100, 140, 180, 220, 730], stats: { skipped: 0 } });
  });

  it.each([
    ['sync', () => {}],
    ['async', async () => {}],
  ])('Infinity lets the event loop turn between %s runs', async (_, work) => {
    const { timer, clock, add } = setup();
    let runsAtTurn;
    const task = add({
      rate: Infinity,
      totalRuns: 1000,
      callback: ({ currentRuns }) => {
        if (currentRuns === 1) clock.sleep(0, () => (runsAtTurn = task.currentRuns));
        return work();
      },
    });
    timer.start();
    await clock.advance(100);
    expect(runsAtTurn).toBeLessThanOrEqual(50);
    expect(task).toMatchObject({ status: 'completed', stats: { runs: 1000, skipped: 0 } });
  });

  it('Infinity asks a `when` that says no once a tick', async () => {
    const { timer, clock, add } = setup();
    const when = vi.fn(() => false);
    add({ rate: Infinity, when });
    timer.start();
    await clock.advance(300);
    expect(when).toHaveBeenCalledTimes(3);
  });
});

describe('conditions', () => {
  it('skips on `when`, and completes on `until`', async () => {
    const { timer, clock, add, log } = setup({ watch: ['task', 'taskSkipped', 'taskCompleted'] });
    add({ when: () => timer.tickCount !== 2, until: (task) => task.currentRuns === 2 });
    timer.start();
    await clock.advance(600);
    expect(log).toEqual([
      'task a at 100',
      'taskSkipped a condition 1 at 200',
      'task a at 300',
      'taskSkipped a condition 1 at 400',
      'taskCompleted a at 400',
    ]);
  });

  it.each([
    [{ when: fail }, 'boom'],
    [{ until: fail }, 'boom'],
    [{ when: async () => true }, 'INVALID_OPTION'],
    [{ until: async () => false }, 'INVALID_OPTION'],
  ])('reports a hook that throws or returns a promise, and skips the run (%#)', async (hook, error) => {
    const { timer, clock, add, log } = setup({ watch: ['task', 'taskSkipped', 'error', 'taskCompleted'] });
    add(hook);
    timer.start();
    await clock.advance(100);
    expect(log).toEqual([`error a ${error} at 100`, 'taskSkipped a condition 1 at 100']);
  });

  it('starts no run when the hook itself stops the timer', async () => {
    const { timer, clock, add, log } = setup({ watch: ['task', 'taskSkipped'] });
    add({ when: () => timer.stop() });
    timer.start();
    await clock.advance(100);
    expect(log).toEqual(['taskSkipped a cancelled 1 at 100']);
  });

  it('goes on with a cooldown after a skip', async () => {
    const { timer, clock, add } = setup();
    const task = add({ cooldown: 200, when: () => clock.now() > 300 });
    timer.start();
    await clock.advance(600);
    expect(task.starts).toEqual([400, 600]);
  });
});

describe('backoff', () => {
  it('grows with each failure up to max, and ends with a success', async () => {
    const { timer, clock, add } = setup({ silentErrors: true });
    const task = add({ backoff: { max: 500 }, callback: ({ currentRuns }) => currentRuns < 5 && fail() });
    timer.start();
    await clock.advance(350);
    expect(task.nextRunAt - EPOCH).toBe(700);
    await clock.advance(1550);
    expect(task.starts).toEqual([100, 300, 700, 1200, 1700, 1800, 1900]);
    expect(task.stats).toEqual({ runs: 7, failures: 4, skipped: 12 });
  });

  it("counts a function's delay from the end of the run, and reports a bad one", async () => {
    const { timer, clock, add, wait, log } = setup({ silentErrors: true, watch: ['error'] });
    const task = add({
      backoff: (failures) => ['0.3s', 'later'][failures - 1],
      totalRuns: 3,
      callback: () => wait(50).then(fail),
    });
    timer.start();
    await clock.advance(600);
    expect(task.starts).toEqual([100, 500, 600]);
    expect(log).toEqual(['error a INVALID_OPTION at 550']);
  });
});

it('jitters each run without moving later ones, and does not count that as lateness', async () => {
  const draws = [0.5, 1, 0];
  const { timer, clock, add } = setup({ random: () => draws.shift() });
  const task = add({ every: 200, jitter: 80, maxLateness: 10 });
  timer.start();
  await clock.advance(600);
  expect(task.starts).toEqual([240, 480, 600]);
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
