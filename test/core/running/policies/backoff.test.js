import { describe, expect, it } from 'vitest';
import { EPOCH, fail, setup } from '../../../support/setup.js';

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
