import { expect, it } from 'vitest';
import { setup } from '../../../support/setup.js';

it('jitters each run without moving later ones, and does not count that as lateness', async () => {
  const draws = [0.5, 1, 0];
  const { timer, clock, add } = setup({ random: () => draws.shift() });
  const task = add({ every: 200, jitter: 80, maxLateness: 10 });
  timer.start();
  await clock.advance(600);
  expect(task.starts).toEqual([240, 480, 600]);
});
