import { describe, expect, it } from 'vitest';
import { extensionOf } from '../../../src/core/timer/extension.js';
import { EPOCH, fail, never, setup } from '../../support/setup.js';

describe('as JSON, a run', () => {
  async function jsonOf(options) {
    const { clock, add } = setup({ silentErrors: true });
    const task = add(options);
    task.runNow();
    await clock.advance(5000);
    return JSON.parse(JSON.stringify(task.run));
  }

  it('has its attempt and its result', async () => {
    expect(await jsonOf({ retry: 1, callback: ({ run }) => (run.attempt === 1 ? fail() : 'sent') })).toEqual({
      number: 1,
      reason: 'manual',
      lane: 0,
      scheduledAt: EPOCH,
      startedAt: EPOCH,
      duration: 1000,
      missed: 0,
      attempt: 2,
      result: 'sent',
      aborted: false,
    });
  });

  it.each([
    [new TypeError('no rows'), { name: 'TypeError', message: 'no rows' }],
    [Object.assign(new Error('gone'), { code: 'ENOENT' }), { name: 'Error', message: 'gone', code: 'ENOENT' }],
    [new DOMException('full', 'QuotaExceededError'), { name: 'QuotaExceededError', message: 'full', code: 22 }],
    ['only text', { name: 'Error', message: 'only text' }],
    [
      { status: 503, code: {} },
      { name: 'Error', message: '{"status":503,"code":{}}' },
    ],
    [404, { name: 'Error', message: '404' }],
  ])('has error %# as a name, a message and a code', async (thrown, expected) => {
    expect((await jsonOf({ callback: () => Promise.reject(thrown) })).error).toEqual(expected);
  });
});

it.each([
  [undefined, 'undefined'],
  [null, 'null'],
  ['', '""'],
  [0, '0'],
])('has an error that says so when its callback rejects with %j', async (value, shown) => {
  const { timer, add } = setup();
  const heard = [];
  timer.on('taskError', ({ error }) => heard.push(error));
  const { error } = await add({ callback: () => Promise.reject(value) }).runNow();
  expect(error.message).toBe(`Task "a" threw or rejected with ${shown} in place of an error.`);
  expect([heard, error.cause]).toEqual([[error], value]);
});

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

it('keeps its number when its callback resets the task, though nobody listens', async () => {
  const { timer, clock } = setup();
  timer.add({ id: 'a', callback: (task) => task.currentRuns === 2 && task.reset() }).start();
  await clock.advance(200);
  expect(timer.get('a').run.number).toBe(2);
});
