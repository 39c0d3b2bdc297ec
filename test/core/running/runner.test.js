import { describe, expect, it, vi } from 'vitest';
import { captureConsole, EPOCH, fail, never, noop, setup } from '../../support/setup.js';

it('gives a run up at its timeout, frees the lane, and ignores the late outcome', async () => {
  const { timer, clock, add, log, wait } = setup({ watch: ['task', 'taskError', 'taskEnd'] });
  const task = add({ tickInterval: 2, totalRuns: 2, timeout: 150, callback: () => wait(300).then(fail) });
  timer.start();
  await clock.advance(1000);
  expect(log).toEqual(
    [200, 400].flatMap((time) => [
      `task a at ${time}`,
      `taskError a TIMEOUT at ${time + 150}`,
      `taskEnd a at ${time + 150}`,
    ]),
  );
  expect(task.signal.reason).toBe(task.run.error);
});

it('keeps timeout and warnAfter going while paused', async () => {
  const { timer, clock, add, log, host } = setup({ watch: ['taskSlow', 'taskError'] });
  add({ lead: true, warnAfter: 50, timeout: 150, callback: never });
  timer.start().pause();
  await clock.advance(1000);
  expect(log).toEqual(['taskSlow a at 50', 'taskError a TIMEOUT at 150']);
  expect(host.pending).toBe(0);
});

it('reports a run that is slow by holding the thread', async () => {
  const { timer, clock, add, log } = setup({ watch: ['taskSlow'] });
  add({ warnAfter: 50, callback: ({ currentRuns }) => clock.stall(currentRuns === 1 ? 60 : 40) });
  timer.start();
  await clock.advance(290);
  expect(log).toEqual(['taskSlow a at 160']);
});

it('makes an AbortController only for a run whose signal is asked for', async () => {
  const made = vi.fn();
  vi.stubGlobal(
    'AbortController',
    class extends AbortController {
      counted = made();
    },
  );
  const { timer, clock, add } = setup({ silentErrors: true });
  const task = add({ timeout: 10, callback: never });
  timer.start();
  await clock.advance(350);
  expect(made).toHaveBeenCalledTimes(0);
  expect(task.signal.aborted).toBe(true);
  expect(made).toHaveBeenCalledTimes(1);
});

it('aborts the runs of a removed task, and counts as failed only one that never took the signal', async () => {
  const { timer, clock, add, log, wait } = setup({ watch: ['taskError', 'taskEnd'] });
  add({ lead: true, callback: ({ signal }) => wait(50, signal) });
  add({ id: 'deaf', lead: true, callback: () => wait(50).then(fail) });
  timer.start().remove('a').remove('deaf');
  await clock.advance(100);
  expect(log).toEqual(['taskEnd a at 0', 'taskError deaf boom at 50', 'taskEnd deaf at 50']);
});

describe('callbacks', () => {
  it('ends a run at the first call of done', async () => {
    const { timer, clock, log } = setup({ watch: ['taskEnd', 'taskError', 'taskSkipped'] });
    const outcomes = [[null, 'fine'], [new Error('bad')]];
    const callback = (_, done) => {
      const outcome = outcomes.shift();
      clock.sleep(150, () => [done(...outcome), done(new Error('again'))]);
    };
    timer.add({ id: 'a', totalRuns: 2, callback }).start();
    await clock.advance(250);
    expect(timer.get('a').run).toMatchObject({ result: 'fine', duration: 150 });
    await clock.advance(500);
    expect(log).toEqual([
      'taskSkipped a overlap 1 at 200',
      'taskEnd a at 250',
      'taskError a bad at 450',
      'taskEnd a at 450',
    ]);
  });

  it('warns once when an async callback declares done and never calls it', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(noop);
    const { timer, clock } = setup();
    timer.add(async (_task, _done) => {}).start();
    await clock.advance(500);
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/Task "task1".*done/)]]);
  });

  it('defers a run to the macrotask after its tick', async () => {
    const { timer, clock, add, log } = setup({ watch: ['tick', 'task'] });
    add({ defer: true });
    add({ id: 'b' });
    timer.start();
    clock.stall(200);
    await clock.advance(0);
    expect(log.join().replaceAll(' at 200', '')).toBe('tick 1,task b,task a,tick 2,task b,task a');
  });

  it('gives the same record whether it is read during the run or only after it', async () => {
    const { timer, clock } = setup();
    const work = () => clock.stall(7) ?? 'result';
    timer
      .add([
        { id: 'after', callback: work },
        { id: 'during', callback: (task) => task.run && work() },
      ])
      .start();
    await clock.advance(220);
    const run = {
      number: 2,
      reason: 'scheduled',
      lane: 0,
      scheduledAt: EPOCH + 200,
      duration: 7,
      missed: 0,
      result: 'result',
      error: undefined,
      aborted: false,
    };
    expect({ ...timer.get('after').run }).toEqual({ ...run, startedAt: EPOCH + 200 });
    expect({ ...timer.get('during').run }).toEqual({ ...run, startedAt: EPOCH + 207 });
    expect(timer.get('after').run).toBe(timer.get('after').run);
  });
});

describe.each([
  ['shutdown()', (timer) => void timer.shutdown()],
  ['remove()', (timer) => timer.remove('a')],
  ['reset()', (timer) => timer.reset()],
])('a callback that took its signal, and throws after %s', (_, abort) => {
  const throwing = async (makeError) => {
    const { timer, clock, add, log, wait } = setup({ watch: ['taskError'] });
    const callback = async ({ signal }) => {
      await wait(50);
      throw makeError(signal.reason);
    };
    const task = add({ lead: true, callback });
    abort(timer.start());
    await clock.advance(50);
    return { log, error: task.run.error, aborted: task.run.aborted, failures: task.stats.failures };
  };
  const causedBy = (cause) => new Error('wrapped', { cause });

  it.each([
    ['an error of its own', new TypeError('disk full')],
    ['one that is caused by another', causedBy(new TypeError('disk full'))],
    [
      'one that is its own cause',
      Object.defineProperty(new Error('circle'), 'cause', {
        get: function self() {
          return this;
        },
      }),
    ],
    ['one whose cause cannot be read', Object.defineProperty(new Error('closed'), 'cause', { get: fail })],
  ])('has failed with %s', async (_, thrown) => {
    const { error, ...rest } = await throwing(() => thrown);
    expect(error).toBe(thrown);
    expect(rest).toEqual({ log: [`taskError a ${thrown.message} at 50`], aborted: true, failures: 1 });
  });

  it.each([
    ["the abort's reason", (reason) => reason],
    ['an AbortError', () => Object.assign(new Error('cancelled'), { name: 'AbortError' })],
    ['an error that is caused by one', (reason) => causedBy(causedBy(reason))],
  ])('has not failed with %s', async (_, makeError) => {
    expect(await throwing(makeError)).toEqual({ log: [], error: undefined, aborted: true, failures: 0 });
  });
});

it.each([
  ['nothing has aborted the run', (task) => task.signal, noop],
  ['it never took its signal', noop, (timer) => timer.remove('a')],
])("takes an AbortError for a failure of the callback's own if %s", async (_, look, abort) => {
  const { timer, clock, add, log, wait } = setup({ watch: ['taskError'] });
  const error = Object.assign(new Error('fetch gave up'), { name: 'AbortError' });
  add({ lead: true, callback: (task) => wait(50, void look(task)).then(() => Promise.reject(error)) });
  abort(timer.start());
  await clock.advance(50);
  expect(log).toEqual(['taskError a fetch gave up at 50']);
});

describe('a callback that hides its done parameter', () => {
  const hiding = async (wrap, work) => {
    const warnings = captureConsole('warn');
    const { timer, clock, log, wait } = setup({ watch: ['taskError'] });
    timer.add({ id: 'a', totalRuns: 2, callback: wrap((_, done) => work(done, wait)) }).start();
    await clock.advance(300);
    return { log, warnings, task: timer.get('a') };
  };
  const withRest =
    (work) =>
    (...args) =>
      work(...args);
  const withDefault =
    (work) =>
    (task, done = noop) =>
      work(task, done);
  const error = new Error('boom');

  describe.each([
    ['rest parameters', withRest],
    ['a default', withDefault],
  ])('behind %s', (_, wrap) => {
    it.each([
      ['at once', 0, (done) => done(error)],
      ['before its promise settles', 10, (done, wait) => wait(10).then(() => done(error))],
      ['after it has returned', 10, (done, wait) => void wait(10).then(() => [done(error), done(new Error('again'))])],
    ])('has the error that it passes %s reported, with one warning', async (_, ms, work) => {
      const { log, warnings, task } = await hiding(wrap, work);
      expect(log).toEqual([`taskError a boom at ${100 + ms}`, `taskError a boom at ${200 + ms}`]);
      expect(warnings).toEqual([
        [expect.stringMatching(/^Task "a" called done, but .* does not declare .*\(task, done\) =>/)],
      ]);
      expect([task.run.error, task.stats.failures]).toEqual([error, 2]);
    });
  });

  it('gets no warning for a done() without an error', async () => {
    expect(await hiding(withRest, (done) => done(null, 'fine'))).toMatchObject({ log: [], warnings: [] });
  });
});

it('gives no warning for a slow callback that calls done in the end', async () => {
  const warnings = captureConsole('warn');
  const { timer, clock, wait } = setup();
  timer.add((_, done) => void wait(250).then(done)).start();
  await clock.advance(500);
  expect([warnings, timer.get('task1').stats]).toEqual([[], { runs: 2, failures: 0, skipped: 3 }]);
});

it('calls the callback with its task as `this`', async () => {
  const callback = vi.fn();
  const task = setup().timer.add({ id: 'a', callback }).get('a');
  await task.runNow();
  expect(callback.mock.contexts).toEqual([task]);
});

it('tells the same of a lead run, a late run and a run in another lane after their ends, though nobody looked', async () => {
  const { timer, clock, wait } = setup();
  timer.add([
    { id: 'lead', every: '1h', lead: true, callback: noop },
    { id: 'late', catchUp: 'latest', totalRuns: 1, callback: noop },
    { id: 'lane', concurrency: 2, totalRuns: 2, callback: () => wait(20) },
  ]);
  timer.start();
  clock.stall(250);
  await clock.advance(40);
  expect(timer.tasks.map(({ run }) => [run.reason, run.missed, run.lane, run.startedAt - EPOCH])).toEqual([
    ['lead', 0, 0, 0],
    ['scheduled', 1, 0, 250],
    ['scheduled', 0, 1, 250],
  ]);
});

it('keeps the newest run as task.run when an older one ends later', async () => {
  const { timer, clock, wait } = setup();
  const callback = ({ currentRuns }) => wait(currentRuns === 1 ? 300 : 10).then(() => currentRuns);
  timer.add({ id: 'a', concurrency: 2, totalRuns: 2, callback }).start();
  await clock.advance(500);
  expect(timer.get('a').run).toMatchObject({ number: 2, result: 2, duration: 10 });
});

it("counts a listener's time towards neither of two runs on one tick", async () => {
  const { timer, clock, add } = setup();
  add().on('taskEnd', () => clock.stall(20));
  const second = add({ id: 'b', callback: () => clock.stall(5) });
  timer.start();
  await clock.advance(150);
  expect(second.run).toMatchObject({ startedAt: EPOCH + 120, duration: 5 });
});

it('gives one signal for the whole of a run, and the first reason to abort it', async () => {
  const { timer, clock, add } = setup({ silentErrors: true });
  const task = add({ lead: true, timeout: 50, callback: never });
  const { signal } = timer.start().get('a');
  expect(task.signal).toBe(signal);
  await clock.advance(50);
  expect(signal.reason.code).toBe('TIMEOUT');
});

it('ends a run whose callback calls done after its promise has resolved', async () => {
  const { timer, clock } = setup();
  const callback = async (_, done) => void clock.sleep(30, () => done(null, 'fine'));
  timer.add({ id: 'a', callback }).start();
  await clock.advance(150);
  expect(timer.get('a').run).toMatchObject({ duration: 30, result: 'fine' });
});

it('knows when a run started that nobody looked at, also after a run that completed its task', async () => {
  const { timer, clock } = setup();
  timer.add([{ totalRuns: 1, callback: noop }, () => clock.stall(5), noop]);
  timer.on('taskCompleted', () => clock.stall(20)).start();
  await clock.advance(150);
  expect(timer.tasks.map(({ run }) => [run.startedAt - EPOCH, run.duration])).toEqual([
    [100, 0],
    [120, 5],
    [125, 0],
  ]);
});

it('keeps the record that a callback has taken, when the next run needs none', async () => {
  const { timer, clock } = setup();
  const taken = [];
  timer.add([(task) => taken.push(task.run), () => 'other']).start();
  await clock.advance(200);
  expect(taken.map(({ number, result }) => [number, result])).toEqual([
    [1, 1],
    [2, 2],
  ]);
  expect(timer.get('task1').run).toBe(taken[1]);
});
