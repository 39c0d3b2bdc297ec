import { describe, expect, it } from 'vitest';
import { EPOCH, HOSTS, noop, setup } from '../../../support/setup.js';

describe.each(HOSTS)("cooldown: '1s' on 1 s ticks, on a host that wakes %s", (_, distort) => {
  const late = Math.max(0, distort(100) - 100);

  it.each([
    ['no work', 0, () => noop],
    [
      '20 ms that hold the thread',
      20,
      ({ clock }) =>
        () =>
          clock.stall(20),
    ],
    [
      '20 ms of waiting',
      20,
      ({ wait }) =>
        () =>
          wait(20),
    ],
  ])('starts a run 1 s after the last has ended, with %s', async (_, work, makeCallback) => {
    const world = setup({ interval: 1000, distort });
    const task = world.add({ cooldown: '1s', callback: makeCallback(world) });
    world.timer.start();
    await world.clock.advance(4500);
    expect(task.starts).toEqual([0, 1, 2, 3].map((index) => 1000 + late + index * (1000 + work + late)));
  });
});

it.each([
  [30, [100, 130, 160, 190]],
  [0, [100, 200]],
])('rests %i ms between runs on 100 ms ticks, or until the next tick if that is no time', async (cooldown, starts) => {
  const { timer, clock, add } = setup();
  const task = add({ cooldown });
  timer.start();
  await clock.advance(200);
  expect(task.starts).toEqual(starts);
});

it('keeps to its rest when the interval grows', async () => {
  const { timer, clock, add } = setup();
  const task = add({ cooldown: 300 });
  timer.start();
  await clock.advance(350);
  timer.interval = 5000;
  await clock.advance(600);
  expect(task.starts).toEqual([300, 600, 900]);
});

it('stands still in a pause', async () => {
  const { timer, clock, add } = setup();
  const task = add({ cooldown: 250 });
  timer.start();
  await clock.advance(400);
  timer.pause();
  await clock.advance(1000);
  timer.resume();
  await clock.advance(200);
  expect(task.starts).toEqual([300, 1550]);
  expect(task.run.scheduledAt - EPOCH).toBe(1550);
});

it.each([
  [{ duration: 550 }, [300, 550]],
  [{ duration: 540 }, [300]],
  [{ stopDate: EPOCH + 550 }, [300]],
])('starts no run between ticks beyond %j', async (window, starts) => {
  const { timer, clock, add } = setup();
  const task = add({ cooldown: 250, ...window });
  timer.start();
  await clock.advance(1000);
  expect(task).toMatchObject({ starts, status: 'completed', stats: { skipped: 0 } });
});

it('reports the run that a stop finds overdue', async () => {
  const { timer, clock, add, log } = setup({ watch: ['taskSkipped'] });
  add({ cooldown: 250 });
  timer.start();
  await clock.advance(300);
  clock.stall(250);
  timer.stop();
  expect(log).toEqual(['taskSkipped a cancelled 1 at 550']);
});
