import { AsyncLocalStorage } from 'node:async_hooks';
import { describe, expect, it, vi } from 'vitest';
import { extensionOf } from '../../../src/core/timer/extension.js';
import { EPOCH, expectRefusal, fail, never, noop, setup } from '../../support/setup.js';

const watch = ['taskRetry', 'taskError', 'taskEnd', 'error'];

/** Has one run begin at 0, and gives the log of its first 150 ms. Both functions also get the tools of `setup`. */
async function logOf(wrap, { callback = noop, ...options } = {}, meanwhile = noop) {
  const world = setup({ watch, wrap: (task, next) => wrap(task, next, world) });
  world.add({ every: '1d', lead: true, ...options, callback: (task) => callback(task, world) });
  world.timer.start();
  await world.clock.advance(10);
  meanwhile(world.timer);
  await world.clock.advance(140);
  return world.log;
}

describe('next() settles as the attempt does', () => {
  const noting = (_, next, { note }) =>
    next().then(
      (result) => note(`wrap got ${result}`),
      (error) => note(`wrap caught ${error.name === 'AbortError' ? 'an abort' : (error.code ?? error.message)}`),
    );
  const remove = (timer) => timer.remove('a');

  it.each([
    ['a result', { callback: () => 7 }, ['wrap got 7 at 0']],
    ['a promise', { callback: (_, { wait }) => wait(30).then(() => 7) }, ['wrap got 7 at 30']],
    ['an error', { callback: fail }, ['wrap caught boom at 0']],
    ['a timeout', { timeout: 40, callback: never }, ['wrap caught TIMEOUT at 40']],
    ['an abort', { callback: ({ signal }, { wait }) => wait(50, signal) }, ['wrap caught an abort at 10'], remove],
    ['a newer run in its place', { every: 100, overlap: 'replace', callback: never }, ['wrap caught an abort at 100']],
    [
      'each attempt of a retry',
      { retry: { times: 1, delay: 20 }, callback: ({ run }) => (run.attempt === 1 ? fail() : 7) },
      ['wrap caught boom at 0', 'wrap got 7 at 20'],
    ],
  ])('with %s', async (_, options, expected, meanwhile = noop) => {
    const log = await logOf(noting, options, meanwhile);
    expect(log.filter((line) => line.startsWith('wrap'))).toEqual(expected);
  });

  it('with a call of done', async () => {
    const results = [];
    const { timer, clock } = setup({ wrap: async (_, next) => results.push(await next()) });
    timer.add((_, done) => void clock.sleep(30, () => done(null, 7))).start();
    await clock.advance(130);
    expect(results).toEqual([7]);
  });
});

const FAILED = ['taskError a boom at 0', 'taskEnd a at 0'];

it.each([
  ["passes the callback's error on, that is reported once", (_, next) => next(), fail, FAILED],
  ["swallows the callback's error, the run still fails", (_, next) => next().catch(noop), fail, FAILED],
  ['drops the promise, no rejection is left unhandled', (_, next) => void next(), fail, FAILED],
  ['throws before next(), the run fails', () => fail(), never, FAILED],
  ['never calls next(), the run fails', noop, never, ['taskError a INVALID_OPTION at 0', 'taskEnd a at 0']],
  [
    'fails after the attempt, the run does not',
    (_, next) => next().then(fail),
    noop,
    ['taskEnd a at 0', 'error a boom at 0'],
  ],
  [
    'calls next() twice, the callback is called once',
    (_, next) => next() && next(),
    (_, { note }) => note('work'),
    ['work at 0', 'taskEnd a at 0'],
  ],
])('if wrap %s', async (_, wrap, callback, expected) => {
  expect(await logOf(wrap, { callback })).toEqual(expected);
});

describe('a wrap that waits before next()', () => {
  const waiting = (_, next, { wait }) => wait(50).then(next);
  const callback = ({ run }, { note }) => void note(`run ${run.number}`);

  it('uses up the timeout, after which the callback is not called', async () => {
    expect(await logOf(waiting, { timeout: 20, callback })).toEqual(['taskError a TIMEOUT at 20', 'taskEnd a at 20']);
  });

  it('leaves each callback its own run', async () => {
    const log = await logOf(waiting, { concurrency: 2, callback }, (timer) => timer.get('a').runNow());
    expect(log).toEqual(['run 1 at 50', 'taskEnd a at 50', 'run 2 at 60', 'taskEnd a at 60']);
  });
});

it("gives each callback the context of its own wrap, and does not charge it for another's", async () => {
  const context = new AsyncLocalStorage();
  const wrap = (task, next) => [context.run(task.id, next), clock.stall(5)];
  const { timer, clock, add, log, note } = setup({ wrap });
  const [, second] = ['a', 'b'].map((id) => add({ id, callback: () => note(context.getStore()) }));
  timer.start();
  await clock.advance(100);
  context.disable();
  expect([log, second.run.startedAt]).toEqual([['a at 100', 'b at 105'], EPOCH + 105]);
});

it('has shutdown() wait for what wrap does after the run', async () => {
  const { timer, clock, add, wait, log, note } = setup({ watch, wrap: (_, next) => next().then(() => wait(30)) });
  add({ lead: true, callback: () => wait(20) });
  timer
    .start()
    .shutdown()
    .then(() => note('done'));
  await clock.advance(100);
  expect(log).toEqual(['taskEnd a at 20', 'done at 50']);
});

it('is named by a shutdown that gives up on it', async () => {
  const { timer, clock, add } = setup({ wrap: (_, next) => next().then(never) });
  add({ lead: true });
  const shutdown = timer
    .start()
    .shutdown({ timeout: 50 })
    .catch(({ message }) => message);
  await clock.advance(50);
  expect(await shutdown).toBe("Shutdown gave up after 50 ms on the timer's wrap.");
});

it('is not called for a run that was given up as it was announced, and nor is the callback', async () => {
  const wrap = vi.fn((_, next) => next());
  const { timer, add } = setup({ wrap });
  const task = add({ lead: true }).on('task', () => extensionOf(timer).abort(task));
  await timer.start().shutdown();
  expect([wrap.mock.calls, task.starts, task.run.aborted]).toEqual([[], [], true]);
});

it('must be a function', () => {
  expectRefusal(() => setup({ wrap: {} }), 'INVALID_OPTION', 'TaskTimer: wrap is {}, but must be a function');
});
