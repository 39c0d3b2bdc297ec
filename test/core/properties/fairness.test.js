import fc from 'fast-check';
import { expect, it } from 'vitest';
import { eachMultipleOf, setup } from '../../support/setup.js';
import { parameters } from './parameters.js';

it("gives equal tasks shares of the timer's concurrency that are within a fifth of each other", async () => {
  const load = fc.record({
    tasks: fc.integer({ min: 3, max: 8 }),
    concurrency: fc.integer({ min: 1, max: 3 }),
    work: fc.integer({ min: 30, max: 250 }),
    maxLateness: fc.option(fc.integer({ min: 1, max: 400 }), { nil: undefined }),
    cadence: fc.constantFrom({}, { every: 100 }, { schedule: eachMultipleOf(100) }),
  });
  await fc.assert(
    fc.asyncProperty(load, async ({ tasks, concurrency, work, maxLateness, cadence }) => {
      const { timer, clock, wait } = setup({ concurrency });
      timer.add(Array(tasks).fill({ ...cadence, maxLateness, callback: () => wait(work) })).start();
      while (timer.taskRunCount < 20 * tasks) await clock.advance(1000);
      const runs = timer.tasks.map(({ currentRuns }) => currentRuns);
      expect(Math.min(...runs), `of ${runs}`).toBeGreaterThanOrEqual(0.8 * Math.max(...runs));
    }),
    parameters(60),
  );
});
