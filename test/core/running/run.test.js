import { describe, expect, it } from 'vitest';
import { extensionOf } from '../../../src/core/timer/extension.js';
import { fail, never, setup } from '../../support/setup.js';

describe('a run that fails during a shutdown, whose grace ends at 100', () => {
  const failAt = (ms) => (wait) => wait(ms).then(fail);
  const failOnAbort = (wait, task) => wait(500, task.signal).catch(fail);

  it.each([
    ['is cut short if it answers the abort with an error of its own', {}, failOnAbort, true],
    ['is cut short if it fails after the abort, though it never took its signal', {}, failAt(150), true],
    ['is cut short if it times out after the abort', { timeout: 150 }, never, true],
    ['is cut short if it has attempts left', { retry: 1 }, failAt(50), true],
    ['is cut short if it was waiting for a retry', { retry: 1 }, fail, true],
    ['is not cut short if it fails before the abort', {}, failAt(50), false],
    ['is not cut short if it times out before the abort', { timeout: 50 }, failOnAbort, false],
  ])('%s', async (_, options, work, expected) => {
    const { timer, clock, add, wait } = setup({ silentErrors: true });
    const task = add({ lead: true, ...options, callback: (task) => work(wait, task) });
    timer.start().shutdown({ grace: 100 });
    await clock.advance(200);
    expect([task.stats.failures, extensionOf(timer).wasCutShort(task.run)]).toEqual([1, expected]);
  });
});
