import { describe, expect, it } from 'vitest';
import { EPOCH, setup } from '../../../support/setup.js';

/** Each makes the options for one run, `ms` from now. */
const SINGLE_RUNS = [
  ['delay', (ms) => ({ delay: ms })],
  ['at', (ms, clock) => ({ at: clock.wallTime() + ms })],
];

describe.each(SINGLE_RUNS)('the one run of %s', (_, inMs) => {
  it('waits for the lane when its own callback repeats it, and then works on', async () => {
    const { timer, clock, add, wait, log } = setup({ watch: ['taskSkipped', 'taskCompleted'] });
    const callback = (task) => {
      if (task.currentRuns < 3) task.update(inMs(100, clock));
      return wait(250);
    };
    const task = add({ ...inMs(100, clock), callback });
    timer.start();
    await clock.advance(2000);
    expect([task.starts, log]).toEqual([[100, 350, 600], ['taskCompleted a at 850']]);
  });

  it.each([
    ['skip', [0, 250]],
    ['queue', [0, 250]],
    ['replace', [0, 100]],
  ])("is not lost to a manual run in its lane, under overlap: '%s'", async (overlap, starts) => {
    const { timer, clock, add, wait } = setup();
    const task = add({ ...inMs(100, clock), overlap, callback: () => wait(250) });
    timer.start();
    task.runNow();
    await clock.advance(1000);
    expect(task).toMatchObject({ starts, status: 'completed', stats: { skipped: 0 } });
  });

  describe.each([
    ["the timer's concurrency", {}, true],
    ['its jitter', { jitter: 250 }, false],
  ])('while it waits for %s', (_, options, isBlocked) => {
    const waiting = async () => {
      const world = setup({ concurrency: 1, random: () => 1, watch: ['taskSkipped'] });
      if (isBlocked) world.add({ id: 'busy', every: '1h', lead: true, callback: () => world.wait(350) });
      const task = world.add({ ...inMs(100, world.clock), ...options });
      world.timer.start();
      await world.clock.advance(200);
      return { ...world, task };
    };

    it.each([0, 1000])('survives being disabled for %i ms', async (ms) => {
      const { task, clock, log } = await waiting();
      expect(task.status).toBe('waiting');
      task.enabled = false;
      await clock.advance(ms);
      expect(task).toMatchObject({ status: 'disabled', completed: false, starts: [] });
      task.enabled = true;
      await clock.advance(1000);
      expect([task.status, task.currentRuns, log]).toEqual(['completed', 1, []]);
    });

    it('gives way to a new time', async () => {
      const { task, clock, log } = await waiting();
      task.update({ ...inMs(800, clock), jitter: 0 });
      await clock.advance(2000);
      expect([task.starts, log]).toEqual([[1000], ['taskSkipped a cancelled 1 at 200']]);
    });
  });

  it('does not come again when the timer starts over', async () => {
    const { timer, clock, add } = setup();
    const task = add(inMs(100, clock));
    for (let round = 0; round < 2; round++) {
      timer.start();
      await clock.advance(200);
    }
    expect(task.starts).toEqual([100]);
  });

  it('is reported when a stall pushes it past its stopDate', async () => {
    const { timer, clock, add, log } = setup({ watch: ['task', 'taskSkipped', 'taskCompleted'] });
    add({ ...inMs(100, clock), stopDate: EPOCH + 200 });
    timer.start();
    clock.stall(500);
    await clock.advance(0);
    expect(log).toEqual(['taskSkipped a cancelled 1 at 500', 'taskCompleted a at 500']);
  });
});

it('puts a delay off each time that it is named again, but not for another option', async () => {
  const { timer, clock, add } = setup();
  const task = add({ delay: 300 });
  timer.start();
  await clock.advance(200);
  task.update({ delay: 300 });
  await clock.advance(200);
  task.update({ timeout: 50 });
  await clock.advance(1000);
  expect(task.starts).toEqual([500]);
});

it.each([
  [{ at: EPOCH + 100, startDate: EPOCH + 450 }, 450],
  [{ at: EPOCH + 650, startDate: EPOCH + 450 }, 650],
  [{ delay: 200, startDate: EPOCH + 400 }, 600],
])('holds %j back for its startDate', async (options, start) => {
  const { timer, clock, add } = setup();
  const task = add(options);
  timer.start();
  await clock.advance(1000);
  expect(task.starts).toEqual([start]);
});

it('reports nothing when a single run is disabled before its time, and gives it the time of its tick', async () => {
  const { timer, clock, add, log } = setup({ watch: ['taskSkipped'] });
  const task = add({ delay: 250 });
  timer.start();
  task.update({ enabled: false }).update({ enabled: true });
  await clock.advance(300);
  expect([task.run.scheduledAt - EPOCH, log]).toEqual([300, []]);
});

it('reports nothing for a delay that has passed, if the timer stops before its tick', async () => {
  const { timer, clock, add, log } = setup({ watch: ['taskSkipped'] });
  add({ delay: 250 });
  timer.start();
  await clock.advance(280);
  timer.stop();
  expect(log).toEqual([]);
});
