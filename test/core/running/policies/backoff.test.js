import { describe, expect, it, vi } from 'vitest';
import { TaskTimer } from '../../../../src/index.js';
import { EPOCH, expectRefusal, fail, never, setup } from '../../../support/setup.js';

describe('backoff', () => {
  it('goes on resting after the task has moved to another timer', async () => {
    const { timer, clock, add } = setup({ silentErrors: true });
    const task = add({ backoff: () => 450, callback: fail });
    timer.start();
    await clock.advance(100);
    timer.remove(task);
    new TaskTimer({ interval: 100, clock, silentErrors: true }).add(task).start();
    await clock.advance(500);
    expect(task.starts).toEqual([100, 600]);
  });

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

describe('after a failure at 100 ms', () => {
  const resting = async (options) => {
    const world = setup({ silentErrors: true, watch: ['taskSkipped'] });
    const task = world.add({ backoff: { max: '1h', factor: 4 }, callback: fail, ...options });
    world.timer.start();
    await world.clock.advance(150);
    return { ...world, task };
  };

  it('reports the runs that it skips', async () => {
    const { clock, log } = await resting();
    await clock.advance(350);
    expect(log).toEqual([200, 300, 400].map((time) => `taskSkipped a backoff 1 at ${time}`));
  });

  it.each([
    [{ tickInterval: 2, lead: true }, 800],
    [{ every: 150, delay: 100 }, 700],
    [{ cooldown: 100 }, 500],
    [{ rate: 5 }, 900],
  ])("rests for the cadence's period times the factor: %j", async (cadence, next) => {
    const { task, clock } = await resting(cadence);
    expect(task.nextRunAt - EPOCH).toBe(next);
    await clock.advance(850);
    expect(task.starts[1]).toBe(next);
  });

  it.each([
    ['rests on through an update of another option', (task) => task.update({ timeout: 50 }), [100, 500]],
    [
      'rests on through an update to the same backoff',
      (task) => task.update({ backoff: { max: '1h', factor: 4 } }),
      [100, 500],
    ],
    [
      'ends its rest for a new backoff, and counts on',
      (task) => task.update({ backoff: { max: '1h' } }),
      [100, 200, 600],
    ],
    ['starts over on reset()', (task) => task.reset(), [100, 200, 600]],
    [
      'ends its rest with a manual success',
      (task) => task.update({ callback: () => task.starts.push('fine') }).runNow(),
      [100, ...Array(6).fill('fine')],
    ],
  ])('%s', async (_, change, starts) => {
    const { task, clock } = await resting();
    change(task);
    await clock.advance(500);
    expect(task.starts).toEqual(starts);
  });
});

it('takes an aborted run for neither a failure nor a success', async () => {
  const { timer, clock, add } = setup({ silentErrors: true });
  const backoff = vi.fn(() => 0);
  add({ overlap: 'replace', backoff, callback: ({ currentRuns }) => (currentRuns === 2 ? never() : fail()) });
  timer.start();
  await clock.advance(300);
  expect(backoff.mock.calls).toEqual([[1], [2]]);
});

it('needs a function where the period is drawn from a range', () => {
  const options = { every: { max: 500 }, backoff: { max: 5 } };
  expectRefusal(() => setup().add(options), 'INVALID_OPTION', 'no fixed period');
});
