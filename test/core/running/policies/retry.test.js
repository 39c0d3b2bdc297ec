import { describe, expect, it, vi } from 'vitest';
import { extensionOf } from '../../../../src/core/timer/extension.js';
import { expectRefusal, fail, never, setup } from '../../../support/setup.js';

const RUN_EVENTS = ['task', 'taskRetry', 'taskError', 'taskEnd'];
const failAttempt = ({ run }) => fail(`attempt ${run.attempt}`);

/** A task whose one run begins at 0, and fails each time unless it is given another callback. */
function retrying(options, timerOptions) {
  const world = setup({ watch: RUN_EVENTS, ...timerOptions });
  const task = world.add({ every: '1d', lead: true, callback: failAttempt, ...options });
  return { ...world, task };
}

it.each([
  [0, [0]],
  [3, [0, 1000, 3000, 7000]],
  ['2', [0, 1000, 3000]],
  [{ times: 3, delay: '50ms' }, [0, 50, 150, 350]],
  [{ times: 3, delay: 50, factor: 1 }, [0, 50, 100, 150]],
  [{ times: 4, delay: 50, factor: 3, max: 200 }, [0, 50, 200, 400, 600]],
  [{ times: 2, delay: 0 }, [0, 0, 0]],
  [Infinity, [0, 1000, 3000, 7000, 15_000]],
])('retry: %j makes attempts at %j', async (retry, starts) => {
  const { timer, clock, task } = retrying({ retry });
  timer.start();
  await clock.advance(20_000);
  expect(task.starts).toEqual(starts);
});

it('reports each failure but the last as taskRetry, and counts one run', async () => {
  const { timer, clock, task, log } = retrying({ retry: 2 });
  const retries = [];
  task.on('taskRetry', ({ run, delay }) => retries.push([run.number, run.attempt, delay]));
  timer.start();
  await clock.advance(5000);
  expect(log).toEqual([
    'task a at 0',
    'taskRetry a attempt 1 at 0',
    'taskRetry a attempt 2 at 1000',
    'taskError a attempt 3 at 3000',
    'taskEnd a at 3000',
  ]);
  expect(retries).toEqual([
    [1, 1, 1000],
    [1, 2, 2000],
  ]);
  expect(new Set(task.runs).size).toBe(1);
  expect(task).toMatchObject({ currentRuns: 1, stats: { runs: 1, failures: 1 }, run: { duration: 3000 } });
});

it.each([
  ['throws', ({ run }) => (run.attempt < 2 ? fail() : 'fine')],
  ['rejects', async ({ run }) => (run.attempt < 2 ? fail() : 'fine')],
  ['passes an error to done', ({ run }, done) => done(run.attempt < 2 && new Error('boom'), 'fine')],
])('has not failed if a callback that %s succeeds later', async (_, callback) => {
  const { timer, clock, log } = setup({ watch: RUN_EVENTS });
  const task = timer.add({ id: 'a', retry: 5, callback }).get('a');
  const run = task.runNow();
  await clock.advance(5000);
  expect(await run).toMatchObject({ attempt: 2, result: 'fine', error: undefined });
  expect(log).toEqual(['task a at 0', 'taskRetry a boom at 0', 'taskEnd a at 1000']);
  expect(task.stats.failures).toBe(0);
});

it('keeps its lane and its slot while it waits, and begins each run with attempt 1', async () => {
  const { timer, clock, add, log } = setup({ concurrency: 1, watch: ['taskSkipped', 'taskError'] });
  const task = add({ totalRuns: 2, retry: { times: 1, delay: 150 }, callback: failAttempt });
  const other = add({ id: 'b', delay: 100 });
  timer.start();
  await clock.advance(1000);
  expect([task.starts, other.starts]).toEqual([[100, 250, 300, 450], [250]]);
  expect(log).toEqual([
    'taskSkipped a overlap 1 at 200',
    'taskError a attempt 2 at 250',
    'taskError a attempt 2 at 450',
  ]);
});

it('gives each attempt its own timeout and signal, and ignores the late end of an earlier one', async () => {
  const signals = [];
  const callback = ({ signal }) =>
    signals.push(signal) && wait(signals.length < 3 ? 120 : 90).then(() => signals.length);
  const { timer, clock, task, log, wait } = retrying({ timeout: 100, retry: { times: 2, delay: 10 }, callback });
  timer.start();
  await clock.advance(1000);
  expect(log).toEqual(['task a at 0', 'taskRetry a TIMEOUT at 100', 'taskRetry a TIMEOUT at 210', 'taskEnd a at 320']);
  expect(signals.map(({ reason }) => reason?.code)).toEqual(['TIMEOUT', 'TIMEOUT', undefined]);
  expect(task.run).toMatchObject({ attempt: 3, aborted: false, error: undefined });
});

it.each([
  ['at once', fail],
  ['after a while', async () => fail()],
])('times no wait out, after an attempt that failed %s', async (_, callback) => {
  const { timer, clock, log } = retrying({ timeout: 100, retry: 1, callback });
  timer.start();
  await clock.advance(5000);
  expect(log).toEqual(['task a at 0', 'taskRetry a boom at 0', 'taskError a boom at 1000', 'taskEnd a at 1000']);
});

it('shows a callback its own run, though a newer one has begun in another lane', async () => {
  const { timer, clock, add } = setup({ silentErrors: true });
  const task = add({ totalRuns: 2, concurrency: 2, retry: { times: 1, delay: 150 }, callback: fail });
  timer.start();
  await clock.advance(1000);
  expect(task.runs.map(({ number }) => number)).toEqual([1, 2, 1, 2]);
});

it('counts all attempts as one failure for backoff, and as one run for warnAfter', async () => {
  const backoff = vi.fn(() => 0);
  const { timer, clock, log } = retrying({ retry: 2, backoff, warnAfter: 1500 }, { watch: ['taskSlow', 'taskError'] });
  timer.start();
  await clock.advance(5000);
  expect(backoff.mock.calls).toEqual([[1]]);
  expect(log).toEqual(['taskSlow a at 1500', 'taskError a attempt 3 at 3000']);
});

it('goes on during a pause', async () => {
  const { timer, clock, task } = retrying({ retry: 1 });
  timer.start().pause();
  await clock.advance(5000);
  expect(task.starts).toEqual([0, 1000]);
});

describe.each([
  ['stop()', (timer) => timer.stop()],
  ['reset()', (timer) => timer.reset()],
  ['remove()', (timer) => timer.remove('a')],
  ['shutdown()', (timer) => void timer.shutdown({ grace: '1m' })],
])('%s', (_, end) => {
  it('ends the wait, and the run fails with its last error', async () => {
    const { timer, clock, task, log } = retrying({ retry: 5 });
    timer.start();
    await clock.advance(1500);
    end(timer);
    await clock.advance(5000);
    expect(log.slice(3)).toEqual(['taskError a attempt 2 at 1500', 'taskEnd a at 1500']);
    expect(task.starts).toEqual([0, 1000]);
  });

  it('does the same from a taskRetry listener', async () => {
    const { timer, clock, log } = retrying({ retry: 5 });
    timer.on('taskRetry', () => end(timer)).start();
    await clock.advance(5000);
    expect(log.slice(2)).toEqual(['taskError a attempt 1 at 0', 'taskEnd a at 0']);
  });

  it('lets the attempt that is under way be the last', async () => {
    const callback = ({ run }) => wait(50).then(() => failAttempt({ run }));
    const { timer, clock, log, wait } = retrying({ retry: 5, callback });
    timer.start();
    await clock.advance(1060);
    end(timer);
    await clock.advance(5000);
    expect(log.slice(2)).toEqual(['taskError a attempt 2 at 1100', 'taskEnd a at 1100']);
  });
});

it('leaves no host timer when a stop has ended the wait', () => {
  const { timer, host } = retrying({ retry: 5 });
  timer.start().stop();
  expect(host.pending).toBe(0);
});

it("fails with its last error when overlap: 'replace' ends the wait", async () => {
  const callback = (task) => (task.run.number === 1 ? fail() : never());
  const { timer, clock, log } = retrying({ every: 500, overlap: 'replace', retry: 5, callback });
  timer.start();
  await clock.advance(600);
  expect(log.slice(2)).toEqual(['taskError a boom at 500', 'taskEnd a at 500', 'task a at 500']);
});

it('shows the option with its defaults', () => {
  expect(retrying({ retry: 3 }).task.retry).toStrictEqual({ times: 3, delay: 1000, factor: 2 });
  expect(retrying({ retry: { times: 1, max: '1m' } }).task.retry.max).toBe(60_000);
});

it.each([
  [-1, 'retry is -1, but must be a whole number from 0'],
  [true, 'retry is true'],
  [{ delay: '1s' }, 'retry: times is undefined'],
  [{ times: 1, factor: 0.5 }, 'retry: factor is 0.5, but must be a number from 1 up'],
  [{ time: 1 }, 'Did you mean "times"?'],
])('refuses retry: %j', (retry, message) => {
  expectRefusal(() => retrying({ retry }), 'INVALID_OPTION', message);
});

describe('retry.when', () => {
  it('fails the run at once when it refuses an error', async () => {
    const when = ({ message }) => message !== 'attempt 2';
    const { timer, clock, log } = retrying({ retry: { times: 5, when } });
    timer.start();
    await clock.advance(20_000);
    expect(log).toEqual([
      'task a at 0',
      'taskRetry a attempt 1 at 0',
      'taskError a attempt 2 at 1000',
      'taskEnd a at 1000',
    ]);
  });

  it('is asked about a timeout, but not about the last attempt', async () => {
    const when = vi.fn(() => true);
    const { timer, clock } = retrying({ retry: { times: 1, when }, timeout: 10, callback: never });
    timer.start();
    await clock.advance(5000);
    expect(when.mock.calls).toEqual([[expect.objectContaining({ code: 'TIMEOUT' })]]);
  });

  it.each([true, false])('decides whether a stop has cut a failing run short: %s', async (answer) => {
    const { timer, task } = retrying({
      retry: { times: 1, when: () => answer },
      callback: () => timer.stop() && fail(),
    });
    timer.start();
    expect(extensionOf(timer).wasCutShort(task.run)).toBe(answer);
  });

  it('must be a function', () => {
    expectRefusal(() => retrying({ retry: { times: 1, when: true } }), 'INVALID_OPTION', 'retry: when is true');
  });
});

it.each([
  ['gets the attempt and its error', { delay: (attempt, { message }) => attempt * 10 + message.length }, [0, 19, 48]],
  ['may give text, and is not multiplied', { delay: () => '2s', factor: 5 }, [0, 2000, 4000]],
  ['may give 0', { delay: () => 0 }, [0, 0, 0]],
  ['is bounded by max', { delay: () => '1h', max: 300 }, [0, 300, 600]],
  ['leaves the default wait if it gives nothing', { delay: (attempt) => (attempt > 1 ? null : 5) }, [0, 5, 2005]],
])('retry.delay as a function %s', async (_, retry, starts) => {
  const { timer, clock, task } = retrying({ retry: { times: 2, ...retry } });
  timer.start();
  await clock.advance(20_000);
  expect(task.starts).toEqual(starts);
});

describe.each(['when', 'delay'])('retry.%s', (name) => {
  it.each([
    ['throws', () => fail('its own fault'), 'its own fault'],
    ['gives a promise', async () => 1, `Task "a": retry.${name} returned a promise`],
    ...(name === 'delay' ? [['gives no duration', () => -1, 'Task "a": retry.delay(1) is -1']] : []),
  ])('is reported if it %s, and the run fails with its own error', (_, faulty, message) => {
    const { timer, log } = retrying({ retry: { times: 2, [name]: faulty } });
    const errors = [];
    timer.on('error', ({ error }) => errors.push(error.message)).start();
    expect(errors).toEqual([expect.stringContaining(message)]);
    expect(log).toEqual(['task a at 0', 'taskError a attempt 1 at 0', 'taskEnd a at 0']);
  });

  it.each([
    ['stops the timer', (timer) => timer.stop()],
    ['removes the task', (timer) => timer.remove('a')],
    ['gives the run up', (timer) => extensionOf(timer).abort(timer.get('a'))],
  ])('gets no further attempt if it %s', async (_, call) => {
    const { timer, clock, task, log } = retrying({ retry: { times: 2, [name]: () => void call(timer) || 1 } });
    timer.start();
    await clock.advance(5000);
    expect([task.starts, log.at(-1)]).toEqual([[0], 'taskEnd a at 0']);
  });
});
