import { describe, expect, it } from 'vitest';
import { EPOCH, expectRefusal, noop, setup } from '../../support/setup.js';

describe.each([
  ['the timer starts', (timer, tasks) => timer.add(tasks).start()],
  ['they join a running timer', (timer, tasks) => timer.start().add(tasks)],
])('of two lead tasks, when %s', (_, begin) => {
  const whenFirstCalls = (call, second) => {
    const world = setup({ watch: ['task', 'taskSkipped'] });
    const lead = { lead: true, every: '1h', totalRuns: 1 };
    begin(world.timer, [
      { id: 'first', ...lead, callback: () => call(world.timer) },
      { id: 'second', ...lead, callback: noop, ...second },
    ]);
    return world;
  };

  it('the second runs on resume() if the first pauses the timer', async () => {
    const { timer, clock, log } = whenFirstCalls((timer) => timer.pause());
    await clock.advance(500);
    expect(timer.get('second').status).toBe('waiting');
    timer.resume();
    expect(log).toEqual(['task first at 0', 'task second at 500']);
    expect(timer.get('second').run.reason).toBe('lead');
  });

  it('the second is reported if that pause ends in a stop', () => {
    const { timer, log } = whenFirstCalls((timer) => timer.pause());
    timer.stop();
    expect(log).toEqual(['task first at 0', 'taskSkipped second cancelled 1 at 0']);
  });

  it('the second is reported if the first stops the timer', () => {
    expect(whenFirstCalls((timer) => timer.stop()).log).toEqual([
      'task first at 0',
      'taskSkipped second cancelled 1 at 0',
    ]);
  });

  it.each([
    ['pauses and resumes', (timer) => timer.pause().resume()],
    ['starts the timer over', (timer) => timer.start()],
  ])('the second runs once if the first %s', (_, call) => {
    expect(whenFirstCalls(call, { totalRuns: 5 }).log).toEqual(['task first at 0', 'task second at 0']);
  });

  it('the second does not run if the first removes it', () => {
    expect(whenFirstCalls((timer) => timer.remove('second')).log).toEqual(['task first at 0']);
  });

  it.each(['pause', 'stop'])('a disabled second one is neither run nor reported after %s()', (method) => {
    const { timer, log } = whenFirstCalls((timer) => timer[method](), { enabled: false });
    timer.resume();
    expect(log).toEqual(['task first at 0']);
  });
});

it('holds lead runs back when a listener of started pauses the timer', async () => {
  const { timer, clock, add } = setup();
  const task = add({ lead: true });
  timer.once('started', () => timer.pause()).start();
  await clock.advance(500);
  timer.resume();
  expect(task.starts).toEqual([500]);
});

it('gives a lead run at each start, but none outside the dates or to a task that joins a paused timer', () => {
  const { timer, add, log } = setup({ watch: ['started', 'task', 'taskSkipped'] });
  add({ lead: true, startDate: EPOCH });
  add({ id: 'not yet', lead: true, startDate: EPOCH + 1 });
  add({ id: 'no more', lead: true, stopDate: EPOCH });
  add({ id: 'completed', lead: true }).complete();
  timer.start().start().pause();
  add({ id: 'latecomer', lead: true });
  timer.resume();
  expect(log).toEqual(['started at 0', 'task a at 0', 'started at 0', 'task a at 0']);
});

it('announces a task before its lead run', () => {
  const { timer, add, log } = setup({ watch: ['taskAdded', 'task'] });
  timer.start();
  add({ lead: true });
  expect(log).toEqual(['taskAdded a at 0', 'task a at 0']);
});

describe('stopOnCompleted', () => {
  it.each([
    ['is off by default', {}, noop, 'running'],
    ['can be set later', {}, (timer) => (timer.stopOnCompleted = 'true'), 'stopped'],
    ['spares a timer whose listener adds a task', { stopOnCompleted: true }, (timer) => timer.add(noop), 'running'],
    ['spares a timer whose listener starts it over', { stopOnCompleted: true }, (timer) => timer.start(), 'running'],
  ])('%s', async (_, options, onCompleted, state) => {
    const { timer, clock, add } = setup(options);
    add({ totalRuns: 1 });
    timer.once('completed', () => onCompleted(timer)).start();
    await clock.advance(100);
    expect(timer.state).toBe(state);
  });

  it('is read and checked as silentErrors is', () => {
    const { timer } = setup({ silentErrors: true });
    expectRefusal(() => (timer.stopOnCompleted = 1), 'INVALID_OPTION', 'TaskTimer: stopOnCompleted is 1');
    expectRefusal(() => (timer.silentErrors = 1), 'INVALID_OPTION', 'TaskTimer: silentErrors is 1');
    expect(timer).toMatchObject({ stopOnCompleted: false, silentErrors: true });
  });
});

it('aborts the runs on reset(), makes up ids from 1 again, and emits no taskRemoved', () => {
  const { timer, wait, log } = setup({ watch: ['taskRemoved', 'reset'] });
  const task = timer
    .add({ lead: true, callback: () => wait(50) })
    .start()
    .get('task1');
  timer.reset();
  expect([task.status, task.signal.aborted, timer.taskRunCount, log]).toEqual(['removed', true, 0, ['reset at 0']]);
  expect(timer.add(noop).tasks[0].id).toBe('task1');
});

it('never makes up an id twice, even once it is free', () => {
  const { timer } = setup();
  timer.add({ id: 'task2', callback: noop }).add(noop).remove('task1').add({ id: '', callback: noop });
  expect(timer.tasks.map(({ id }) => id)).toEqual(['task2', 'task3']);
});

it('counts a tickDelay from the start again, for a task that joined late', async () => {
  const { timer, clock, add } = setup();
  timer.start();
  await clock.advance(1000);
  const task = add({ tickDelay: 2, totalRuns: 1 });
  timer.start();
  await clock.advance(2000);
  expect(task.starts).toEqual([1300]);
});

it.each([
  ['stop', ['taskSkipped a cancelled 1 at 100']],
  ['start', ['taskSkipped a cancelled 1 at 100']],
  ['pause', ['task a at 100']],
])("accounts for a tick's runs when its listener calls %s()", async (method, expected) => {
  const { timer, clock, add, log } = setup({ watch: ['task', 'taskSkipped'] });
  add();
  timer.once('tick', () => timer[method]()).start();
  await clock.advance(150);
  expect(log).toEqual(expected);
});
