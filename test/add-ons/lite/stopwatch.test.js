import { expect, it } from 'vitest';
import { stopwatch } from '../../../src/add-ons/lite/index.js';
import { EPOCH, HOUR } from '../../support/setup.js';
import { setupClock } from './support.js';

it('counts without its pauses, rounded down, and can start over or be reset', async () => {
  const { clock, at, log, follow, sleeps } = setupClock();
  const watch = stopwatch({ clock });
  follow(watch);
  for (const [time, method] of [
    [0, 'pause'],
    [100, 'resume'],
    [1500, 'pause'],
    [5000, 'resume'],
    [6000, 'start'],
    [7500, 'reset'],
  ]) {
    await at(time);
    watch[method]();
  }
  expect(log.join(', ')).toBe(
    '0 idle at 0, 0 running at 100, 1000 running at 1100, 1000 paused at 1500, 1000 running at 5000, ' +
      '2000 running at 5600, 0 running at 6000, 1000 running at 7000, 0 idle at 7500',
  );
  expect(sleeps.size).toBe(0);
});

it('counts the time that the machine sleeps, and never goes back', () => {
  const { clock, manual } = setupClock();
  const watch = stopwatch({ clock }).start();
  const elapsedAfter = (jump) => manual.jump(jump) ?? watch.value.elapsed;
  expect([HOUR, -2 * HOUR].map(elapsedAfter)).toEqual([HOUR, HOUR]);
});

it.each([
  ['running', 5000, 6200],
  ['running', -5000, 1200],
  ['paused', 5000, 1200],
])('writes version 1 while %s, and reads it %i ms later', async (state, later, elapsed) => {
  const { clock, at } = setupClock();
  const watch = stopwatch({ clock }).start();
  await at(1234);
  if (state === 'paused') watch.pause();
  const from = { format: 'tickwell-stopwatch', version: 1, state, ms: 1234, savedAt: EPOCH + 1234 };
  expect(watch.toJSON()).toEqual(from);
  const reloaded = setupClock({ wallTime: from.savedAt + later });
  expect(stopwatch({ from, step: 100, clock: reloaded.clock }).value).toEqual({ elapsed, state });
});
