import { expect, it } from 'vitest';
import { fail, setup } from '../../support/setup.js';

it.each([
  ['returns', () => {}],
  ['throws', fail],
])('does not charge the next task for what a callback does between done() and when it %s', async (_, end) => {
  const { timer, clock, add, wait } = setup();
  timer.add({
    totalRuns: 1,
    callback(_task, done) {
      done();
      clock.stall(200);
      end();
    },
  });
  const next = add({ totalRuns: 1, timeout: 150, callback: () => wait(50) });
  timer.start();
  await clock.advance(400);
  expect(next.run).toMatchObject({ duration: 50, error: undefined });
});
