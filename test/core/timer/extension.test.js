import { describe, expect, it, vi } from 'vitest';
import { extensionOf, readAnyTimer, readTimer, tickerExtensionOf } from '../../../src/core/timer/extension.js';
import { Task, TaskTimer, Ticker } from '../../../src/index.js';
import {
  captureConsole,
  DAY,
  EPOCH,
  eachMultipleOf,
  expectRefusal,
  fail,
  never,
  noop,
  setup,
  TIMERS,
} from '../../support/setup.js';

function extended(options) {
  const world = setup(options);
  return { ...world, extension: extensionOf(world.timer) };
}

it("gives the timer's clock and maxCatchUp", () => {
  const { extension } = extended({ maxCatchUp: 7 });
  expect([extension.clock.wallTime(), extension.maxCatchUp]).toEqual([EPOCH, 7]);
});

it('tells timers from other values', () => {
  const [timer, ticker] = [new TaskTimer(), new Ticker()];
  expect(readTimer(timer, 'timer')).toBe(timer);
  expect(readAnyTimer(ticker, 'timer')).toBe(ticker);
  for (const other of [ticker, {}, null])
    expectRefusal(() => readTimer(other, 'timer'), 'INVALID_OPTION', 'must be a TaskTimer');
  for (const other of [{}, null])
    expectRefusal(() => readAnyTimer(other, 'timer'), 'INVALID_OPTION', 'a Ticker or a TaskTimer');
});

describe('observe', () => {
  it('hears events ahead of the listeners, until it is ended', async () => {
    const { timer, clock, add, extension, log, note } = extended({ watch: ['taskEnd'] });
    const end = extension.observe(['tick', 'taskEnd'], ({ name }) => note(`observed ${name}`));
    add();
    timer.start();
    await clock.advance(100);
    end();
    await clock.advance(100);
    expect(log).toEqual(['observed tick at 100', 'observed taskEnd at 100', 'taskEnd a at 100', 'taskEnd a at 200']);
  });

  it('is no listener: the app neither sees nor removes it', async () => {
    const { timer, clock, extension, log, note } = extended();
    extension.observe(['task'], ({ run }) => note(run.number));
    expect(timer.eventNames()).toEqual([]);
    timer.add(noop).removeAllListeners().start();
    await clock.advance(100);
    expect(log).toEqual(['1 at 100']);
  });

  it('leaves errors unhandled', async () => {
    const logged = captureConsole('error');
    const { timer, clock, extension, log, note } = extended();
    extension.observe(['taskError', 'error'], ({ error }) => note(error.message));
    timer
      .on('tick', () => fail('listener'))
      .add(() => fail('task'))
      .start();
    await clock.advance(100);
    expect(log).toEqual(['listener at 100', 'task at 100']);
    expect(logged.map((call) => call.at(-1).message)).toEqual(['listener', 'task']);
  });

  it('has what it throws reported', () => {
    const { timer, extension, log } = extended({ watch: ['error', 'started'] });
    extension.observe(['started'], fail);
    timer.start();
    expect(log).toEqual(['error boom at 0', 'started at 0']);
  });
});

it('reports an error as the timer does, with or without a task', () => {
  const { add, extension, log } = extended({ watch: ['error'] });
  extension.reportError(new Error('store'));
  extension.reportError(new Error('store'), add());
  expect(log).toEqual(['error store at 0', 'error a store at 0']);
});

it('tells an id of the app from one that was made up', () => {
  const { timer, extension } = extended();
  timer.add([noop, { id: 'task7', callback: noop }, new Task({ id: 'a', callback: noop })]);
  expect(timer.tasks.map((task) => extension.hasOwnId(task))).toEqual([false, true, true]);
});

it('tells the runs that an abort has cut short from those that finished their work', async () => {
  const { timer, clock, add, wait, extension } = extended();
  const callbacks = {
    early: ({ signal }) => wait(5, signal),
    polite: ({ signal }) => wait(500, signal),
    deaf: () => wait(30),
    stuck: never,
  };
  for (const [id, callback] of Object.entries(callbacks)) add({ id, lead: true, callback });
  timer.start().shutdown({ grace: 10, timeout: 50 }).catch(noop);
  await clock.advance(50);
  expect(timer.tasks.filter(({ run }) => extension.wasCutShort(run)).map(({ id }) => id)).toEqual(['polite', 'stuck']);
});

describe('holdCallback', () => {
  function held() {
    const world = extended({ watch: ['taskError', 'taskEnd'] });
    const { extension, wait } = world;
    extension.observe(['task'], ({ task, run }) => extension.holdCallback(task, run, wait(50)));
    const task = world.add({ timeout: 20, callback: never });
    task.runNow();
    return { ...world, task };
  }

  it('keeps the run in flight, and counts its timeout from the call', async () => {
    const { clock, task, log } = held();
    expect(task.status).toBe('running');
    await clock.advance(100);
    expect([task.starts, log]).toEqual([[50], ['taskError a TIMEOUT at 70', 'taskEnd a at 70']]);
  });

  it.each([
    ['a shutdown', ({ timer }) => void timer.shutdown(), 50],
    ['abort()', ({ extension, task }) => extension.abort(task), 0],
  ])('does not call the callback after %s', async (_, abort, end) => {
    const world = held();
    const { clock, task, log, extension } = world;
    abort(world);
    await clock.advance(100);
    expect([task.starts, log, extension.wasCutShort(task.run)]).toEqual([[], [`taskEnd a at ${end}`], true]);
  });
});

describe('abort', () => {
  it("ends a task's runs at once, with no failure and no retry, and frees their lanes", async () => {
    const { timer, clock, add, wait, extension, log } = extended({ watch: ['taskEnd', 'taskError', 'taskRetry'] });
    const task = add({ concurrency: 2, retry: 3, callback: () => wait(250).then(fail) });
    const other = add({ id: 'other', callback: never });
    timer.start();
    await clock.advance(250);
    extension.abort(task);
    expect(task.runs.map(({ signal, error }) => [signal.aborted, error])).toEqual(Array(2).fill([true, undefined]));
    await clock.advance(250);
    expect([log, task.starts]).toEqual([Array(2).fill('taskEnd a at 250'), [100, 200, 300, 400]]);
    expect(other.run.aborted).toBe(false);
  });

  it('ends the wait for a retry', async () => {
    const { clock, add, extension, log, host } = extended({ watch: ['taskEnd', 'taskError'] });
    const task = add({ retry: 3, callback: fail });
    task.runNow();
    await clock.advance(10);
    extension.abort(task);
    expect([log, task.run.aborted, host.pending]).toEqual([['taskEnd a at 10'], true, 0]);
  });
});

it.each([
  [{ at: EPOCH }, true],
  [{ delay: 500 }, true],
  [{ delay: 500, every: 500 }, false],
  [{ delay: 500, rate: 5 }, false],
  [{}, false],
])('says whether %j runs once', (cadence, runsOnce) => {
  const { add, extension } = extended();
  expect(extension.runsOnce(add(cadence))).toBe(runsOnce);
});

it("reports an add-on's skips, also on an idle timer", () => {
  const { add, extension, log } = extended({ watch: ['taskSkipped'] });
  extension.skip(add(), 'cancelled', 2);
  expect(log).toEqual(['taskSkipped a cancelled 2 at 0']);
});

it('tells of a cadence that starts over, though no option has changed', () => {
  const { add, extension } = extended();
  const observer = vi.fn();
  const end = extension.onReplan(observer);
  const task = add({ delay: 500 }).update({ timeout: 5 }).update({ delay: 500 }).reset();
  end();
  task.reset();
  expect(observer.mock.calls).toEqual([[task], [task]]);
});

describe('onShutdown', () => {
  it('has shutdown() wait for each step, once the runs have ended', async () => {
    const { timer, clock, add, wait, note, log, extension, host } = extended();
    add({ lead: true, callback: () => wait(30) });
    for (const ms of [20, 50]) extension.onShutdown(() => note(`step of ${ms}`) && wait(ms));
    extension.onShutdown(fail)();
    timer
      .start()
      .shutdown({ timeout: '1m' })
      .then(() => note('done'));
    await clock.advance(200);
    expect([log, host.pending]).toEqual([['step of 20 at 30', 'step of 50 at 30', 'done at 80'], 0]);
  });

  it('gives a step up at the timeout', async () => {
    const { timer, clock, note, log, extension } = extended();
    extension.onShutdown(never);
    timer.shutdown({ timeout: 50 }).catch(({ code, message }) => note(`${code}: ${message}`));
    await clock.advance(200);
    expect(log).toEqual(['SHUTDOWN_TIMEOUT: Shutdown gave up after 50 ms on an add-on that was still writing. at 50']);
  });

  it('calls a step once, even one that changes a task', async () => {
    const { timer, add, extension } = extended();
    const task = add({ data: 0 });
    extension.onShutdown(async () => task.data < 5 && task.data++);
    await timer.start().shutdown();
    expect(task.data).toBe(1);
  });
});

describe('progressOf', () => {
  it.each([
    [{ tickInterval: 3 }, 600, 600],
    [{ every: 250 }, 500, 500],
    [{ cooldown: 250 }, 550, 550],
    [{ schedule: eachMultipleOf(250) }, 500, undefined],
  ])('gives the run count of %j, and a due date that is not put off to a tick', async (cadence, due, dueTime) => {
    const { timer, clock, add, extension } = extended();
    const task = add(cadence);
    expect([extension.progressOf(task), extension.dueTimeOf(task)]).toEqual([{ runs: 0, completed: false }, undefined]);
    timer.start();
    await clock.advance(420);
    expect(extension.progressOf(task)).toEqual({ dueAt: EPOCH + due, runs: 1, completed: false });
    expect(extension.dueTimeOf(task)).toBe(dueTime);
  });

  it('has no date for a completed task, or a cooldown in mid-run', async () => {
    const { timer, clock, add, extension } = extended();
    const tasks = [add({ totalRuns: 1 }), add({ id: 'b', cooldown: 100, callback: never })];
    timer.start();
    await clock.advance(150);
    expect(tasks.map((task) => extension.progressOf(task))).toEqual([
      { runs: 1, completed: true },
      { runs: 1, completed: false },
    ]);
    expect(extension.dueTimeOf(tasks[1])).toBeUndefined();
  });
});

describe.each(['before the start', 'from an observer of taskAdded'])('restore, %s,', (when) => {
  const restored = async (options, progress) => {
    const { timer, clock, add, extension, log } = extended({ watch: ['taskSkipped', 'taskCompleted'] });
    extension.observe(['taskAdded'], ({ task }) => when !== 'before the start' && extension.restore(task, progress));
    if (when !== 'before the start') timer.start();
    const task = add(options);
    if (when === 'before the start') {
      extension.restore(task, progress);
      timer.start();
    }
    await clock.advance(1000);
    return { task, clock, log };
  };

  it.each([
    [{ every: 500 }, 200, [200, 700]],
    [{ every: 500 }, -DAY, [0, 500, 1000]],
    [{ every: 500, lead: true }, -DAY, [0, 500, 1000]],
    [{ tickInterval: 5 }, 200, [200, 700]],
    [{ tickInterval: 5 }, -DAY, [0, 500, 1000]],
    [{ cooldown: 500 }, 250, [250, 750]],
    [{ cooldown: 500, lead: true }, -DAY, [0, 500, 1000]],
    [{ rate: 2 }, 200, [200, 700]],
    [{ rate: 2 }, -DAY, [0, 500, 1000]],
    [{ delay: '1h' }, 250, [250]],
    [{ schedule: eachMultipleOf(500) }, 1000, [1000]],
    [{ schedule: eachMultipleOf(500), lead: true }, 0, [0, 500, 1000]],
  ])('has %j, due at %i ms, run at %j', async (options, due, starts) => {
    const { task } = await restored(options, { dueAt: EPOCH + due });
    expect([task.starts, task.stats.skipped]).toEqual([starts, 0]);
  });

  it('counts on towards totalRuns', async () => {
    const { task, log } = await restored({ totalRuns: 5 }, { runs: 3 });
    expect([task.runs.map(({ number }) => number), log]).toEqual([[4, 5], ['taskCompleted a at 200']]);
  });

  it('completes a task without a run, until a new cadence reopens it', async () => {
    const { task, clock, log } = await restored({ lead: true }, { runs: 1, completed: true });
    expect([task.starts, log]).toEqual([[], ['taskCompleted a at 0']]);
    task.update({ delay: 100 });
    await clock.advance(100);
    expect(task.starts).toEqual([1100]);
  });
});

it('drops a restored date when the task gets a new cadence', async () => {
  const { timer, clock, add, extension } = extended();
  const task = add({ every: 500 });
  extension.restore(task, { dueAt: EPOCH - DAY });
  task.update({ every: 300 });
  timer.start();
  await clock.advance(500);
  expect(task.starts).toEqual([300]);
});

describe('control', () => {
  const controlling = (options, timerOptions) => {
    const world = extended({ watch: ['task', 'taskSkipped', 'taskCompleted', 'error'], ...timerOptions });
    const task = world.add({ every: 200, ...options });
    const controller = { onDue: () => world.note('due'), refusal: (call) => new Error(`no ${call}`) };
    const controlled = world.extension.control(task, controller);
    world.timer.start();
    return { ...world, task, controlled };
  };

  it('tells the add-on of each due run, and starts and reports none', async () => {
    const { timer, clock, task, add, extension, log } = controlling({ lead: true });
    await clock.advance(400);
    clock.stall(500);
    timer.stop();
    expect(log).toEqual(['due at 0', 'due at 200', 'due at 400']);
    expect([task, add({ id: 'b' })].map((each) => extension.isControlled(each))).toEqual([true, false]);
  });

  it('starts the run that the add-on asks for, and resolves with it', async () => {
    const { task, controlled } = controlling({ callback: () => 'result' });
    const run = await controlled.run({ scheduledAt: EPOCH - 50, missed: 3 });
    expect(run).toMatchObject({ reason: 'scheduled', scheduledAt: EPOCH - 50, missed: 3, result: 'result' });
    expect(await controlled.run({ scheduledAt: EPOCH, reason: 'manual' })).toMatchObject({
      reason: 'manual',
      missed: 0,
    });
    expect(task).toMatchObject({ currentRuns: 1, stats: { runs: 2, skipped: 0 } });
  });

  it.each([
    [{ maxLateness: 50 }, 'late'],
    [{ when: () => false }, 'condition'],
    [{ stopDate: EPOCH }, 'cancelled'],
  ])("holds that run to the task's %j, unless it is manual", async (options, reason) => {
    const { controlled, log } = controlling(options);
    expect(await controlled.run({ scheduledAt: EPOCH - 50 })).toBe(reason);
    await controlled.run({ scheduledAt: EPOCH - 50, reason: 'manual' });
    expect(log).toEqual([`taskSkipped a ${reason} 1 at 0`, 'task a at 0']);
  });

  it('resolves with null, and reports nothing, if the lane is busy or the task has gone', async () => {
    const { timer, controlled, log } = controlling({ overlap: 'queue', callback: never });
    const ask = () => controlled.run({ scheduledAt: EPOCH });
    ask();
    expect([await ask(), timer.remove('a') && (await ask())]).toEqual([null, null]);
    expect(log).toEqual(['task a at 0']);
  });

  it('resolves with null if the timer stops while the run waits for a slot', async () => {
    const { timer, add, controlled } = controlling({}, { concurrency: 1 });
    add({ id: 'busy', lead: true, callback: never });
    const outcome = controlled.run({ scheduledAt: EPOCH });
    timer.stop();
    expect(await outcome).toBeNull();
  });

  it.each(['before', 'after'])("aborts the run with the add-on's signal, if that aborts %s the start", (when) => {
    const { task, controlled } = controlling({ callback: never });
    const controller = new AbortController();
    if (when === 'before') controller.abort();
    controlled.run({ scheduledAt: EPOCH, signal: controller.signal });
    controller.abort();
    expect(task.signal.aborted).toBe(true);
  });

  it("reports the add-on's skips", () => {
    const { task, controlled, log } = controlling();
    controlled.skip('late', 3);
    expect([log, task.stats.skipped]).toEqual([['taskSkipped a late 3 at 0'], 3]);
  });

  it('takes changes from the add-on alone, also after one that it has refused', async () => {
    const { task, clock, controlled, log } = controlling();
    controlled.update({ every: 300 });
    expectRefusal(() => controlled.update({ every: 'never' }), 'INVALID_OPTION');
    expect(() => task.update({ every: 100 })).toThrow('no a change');
    await clock.advance(300);
    expect(log).toEqual(['due at 300']);
  });

  it('runs by hand only with force', async () => {
    const { task, log } = controlling();
    expect(await task.runNow()).toBeNull();
    await task.runNow({ force: true });
    expect(log).toEqual(['error a no runNow() without force at 0', 'task a at 0']);
  });

  it('keeps a task open when its times have run out, until it is completed', async () => {
    const { timer, clock, add, extension, log } = extended({ watch: ['taskCompleted'] });
    const task = add({ at: EPOCH + 50 });
    extension.control(task, { onDue: noop, refusal: fail });
    timer.start();
    await clock.advance(200);
    task.complete();
    expect(log).toEqual(['taskCompleted a at 200']);
  });
});

describe.each(TIMERS)('the extension of the ticks of a %s', (_, Timer) => {
  it('counts the calls of pause(), also those without effect, and observes', () => {
    const { timer, log, note } = setup({ Timer });
    const extension = tickerExtensionOf(timer);
    extension.observe(['paused'], ({ name }) => note(name));
    timer.pause().start().pause().pause();
    expect([extension.pauseCalls(), log]).toEqual([3, ['paused at 0']]);
  });

  it.each([
    [200, ['tick 1 at 300', 'tick 2 at 300', 'tick 3 at 300']],
    [199, ['missed 2 at 300', 'tick 3 at 300']],
  ])('replays a stall of 200 ms only within a limit of %i ms', async (limit, expected) => {
    const { timer, clock, log } = setup({ Timer, watch: ['tick', 'missed'] });
    tickerExtensionOf(timer).limitReplay(limit);
    timer.start();
    clock.stall(300);
    await clock.advance(0);
    expect(log).toEqual(expected);
  });
});
