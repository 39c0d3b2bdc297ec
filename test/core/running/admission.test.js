import { describe, expect, it } from 'vitest';
import { EPOCH, fail, noop, setup } from '../../support/setup.js';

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

describe('a run that waits for its lane', () => {
  const queued = async (options) => {
    const world = setup({ watch: ['taskSkipped', 'taskCompleted'] });
    const task = world.add({ overlap: 'queue', callback: () => world.wait(150), ...options });
    world.timer.start();
    await world.clock.advance(210);
    return { ...world, task };
  };

  it.each([
    ['the timer stops', ({ timer }) => timer.stop()],
    ['the task is removed', ({ timer }) => timer.remove('a')],
    ['the task is disabled', ({ task }) => task.update({ enabled: false })],
    ['the task gets another cadence', ({ task }) => task.update({ every: '1h' })],
  ])('is cancelled when %s', async (_, change) => {
    const world = await queued();
    change(world);
    await world.clock.advance(80);
    expect([world.task.starts, world.log]).toEqual([[100], ['taskSkipped a cancelled 1 at 210']]);
  });

  it('outlasts an update of another option', async () => {
    const { task, clock, log } = await queued();
    task.update({ timeout: '1m' });
    await clock.advance(80);
    expect([task.starts, log]).toEqual([[100, 250], []]);
  });

  it('starts when the task gets another lane', async () => {
    const { task } = await queued();
    expect(task.update({ concurrency: 2 }).starts).toEqual([100, 210]);
  });

  it('is held by a pause', async () => {
    const { timer, task, clock } = await queued();
    timer.pause();
    await clock.advance(500);
    expect(task.status).toBe('waiting');
    timer.resume();
    expect(task.starts).toEqual([100, 710]);
  });

  it('is cancelled at the stopDate, and the task completes with its last run', async () => {
    const { clock, log } = await queued({ stopDate: EPOCH + 230 });
    await clock.advance(80);
    expect(log).toEqual(['taskSkipped a cancelled 1 at 230', 'taskCompleted a at 250']);
  });
});

it('cancels the overdue runs that totalRuns has no room for', async () => {
  const { timer, clock, add, wait, log } = setup({ watch: ['task', 'taskSkipped', 'taskCompleted'] });
  add({ totalRuns: 2, callback: () => wait(10) });
  timer.start();
  clock.stall(400);
  await clock.advance(50);
  expect(log).toEqual([
    'task a at 400',
    'task a at 410',
    'taskSkipped a cancelled 1 at 410',
    'taskSkipped a cancelled 1 at 410',
    'taskCompleted a at 420',
  ]);
});

it('takes a run that is on time for no late one, even with a maxLateness of 0', async () => {
  const { timer, clock, add } = setup();
  const task = add({ maxLateness: 0 });
  timer.start();
  await clock.advance(150);
  clock.stall(51);
  await clock.advance(100);
  expect(task.starts).toEqual([100, 300]);
});

it('runs a task by hand outside its dates and after it has completed, but not outside a timer', async () => {
  const { timer, add } = setup();
  const tasks = [add({ startDate: EPOCH + 500 }), add({ id: 'b', stopDate: EPOCH - 1 }), add({ id: 'c' }).complete()];
  const removed = timer.add({ id: 'd', callback: noop }).get('d');
  timer.start().remove(removed);
  const runs = await Promise.all([...tasks, removed].map((task) => task.runNow()));
  expect(runs.map((run) => run?.scheduledAt)).toEqual([EPOCH, EPOCH, EPOCH, undefined]);
});

describe('behind a catch-up of slow runs', () => {
  /** Ticks 1 to 3 arrive at 300 ms. Each run takes 250 ms. */
  const catchingUp = async (options, timerOptions) => {
    const { timer, clock, add, wait, log } = setup({ watch: ['taskSkipped'], ...timerOptions });
    const task = add({ ...options, callback: ({ signal }) => wait(250, signal) });
    timer.start();
    clock.stall(300);
    await clock.advance(250);
    return { log, due: task.runs.map(({ scheduledAt }) => scheduledAt - EPOCH) };
  };

  it("'queue' lets the newest run wait, and keeps the overdue ones ahead of it", async () => {
    expect(await catchingUp({ overlap: 'queue' }, { maxCatchUp: 2 })).toEqual({
      due: [100, 200],
      log: ['taskSkipped a overlap 1 at 500'],
    });
  });

  it("'replace' skips the overdue runs that wait, and then aborts the one in flight", async () => {
    expect(await catchingUp({ overlap: 'replace' })).toEqual({
      due: [100, 400, 500],
      log: Array(2).fill('taskSkipped a overlap 1 at 400'),
    });
  });
});

it('skips the oldest overdue run as late when more than maxCatchUp + 1 wait', async () => {
  const { timer, clock, add, wait, log } = setup({ maxCatchUp: 1, watch: ['taskSkipped'] });
  add({ callback: () => wait(1000) });
  timer.start();
  for (let round = 0; round < 2; round++) {
    clock.stall(200);
    await clock.advance(0);
  }
  expect(log).toEqual(['taskSkipped a late 1 at 400']);
});

it('cancels a waiting run when totalRuns is lowered to the runs so far', async () => {
  const { timer, clock, add, wait, log } = setup({ watch: ['taskSkipped', 'taskCompleted'] });
  const task = add({ overlap: 'queue', callback: () => wait(150) });
  timer.start();
  await clock.advance(210);
  task.totalRuns = 1;
  await clock.advance(200);
  expect([task.starts, log]).toEqual([[100], ['taskSkipped a cancelled 1 at 210', 'taskCompleted a at 250']]);
});

it('cancels the jittered runs that are left as soon as totalRuns is used up', async () => {
  const draws = [0.1, 0.9];
  const { timer, clock, add, log } = setup({ random: () => draws.shift(), watch: ['taskSkipped', 'taskCompleted'] });
  add({ rate: 20, jitter: 100, totalRuns: 1 });
  timer.start();
  await clock.advance(300);
  expect(log).toEqual(['taskSkipped a cancelled 1 at 110', 'taskCompleted a at 110']);
});

it('runs a task by hand whose totalRuns is used up', async () => {
  const { timer, add } = setup();
  const task = add({ lead: true, totalRuns: 1 });
  timer.start();
  expect(await task.runNow()).toMatchObject({ number: 2 });
});

it('cancels a run when the calendar has been set back to before its startDate', async () => {
  const { timer, clock, add, log } = setup({ watch: ['task', 'taskSkipped'] });
  add({ startDate: EPOCH });
  timer.start();
  clock.jump(-150);
  await clock.advance(200);
  expect(log).toEqual(['taskSkipped a cancelled 1 at 100', 'task a at 200']);
});
