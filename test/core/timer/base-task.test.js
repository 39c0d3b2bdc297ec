import { describe, expect, it } from 'vitest';
import { Task, TaskTimer } from '../../../src/index.js';
import { EPOCH, eachMultipleOf, expectRefusal, noop, setup } from '../../support/setup.js';

it('shows its options in their checked form, and no function in its JSON', () => {
  const { timer, add } = setup();
  const task = add({ every: '5s', stopDate: '2028-01-01T00:00Z', when: noop, backoff: { max: '1m' }, data: { n: 1 } });
  timer.start();
  expect(task).toMatchObject({ every: 5000, when: noop, catchUp: 'latest', concurrency: 1, overlap: 'skip' });
  expect(task.toJSON()).toEqual({
    id: 'a',
    every: 5000,
    totalRuns: null,
    stopDate: new Date('2028-01-01T00:00Z'),
    lead: false,
    defer: false,
    catchUp: 'latest',
    concurrency: 1,
    overlap: 'skip',
    backoff: { max: 60_000, factor: 2 },
    monitored: true,
    enabled: true,
    removeOnCompleted: false,
    data: { n: 1 },
    currentRuns: 0,
    completed: false,
    time: { started: 0, stopped: 0, elapsed: 0 },
    status: 'idle',
    nextRunAt: new Date(EPOCH + 5000),
    description: 'every 5 seconds',
    stats: { runs: 0, failures: 0, skipped: 0 },
  });
});

describe('the JSON of a task', () => {
  it.each([
    [{}],
    [{ tickInterval: 3, tickDelay: 2, catchUp: 'latest', totalRuns: 5, immediate: true }],
    [{ every: { min: 200, max: 300 }, delay: 100, lastRunAt: EPOCH - 50, jitter: 5, data: { n: 1 } }],
    [{ cooldown: 250, backoff: { max: '1m' }, retry: 2, timeout: 50, warnAfter: 20 }],
    [{ rate: 20, concurrency: Infinity, overlap: 'queue', duration: 500, monitored: false }],
    [{ delay: 250, lead: true, maxLateness: 50 }],
    [{ at: EPOCH + 250, startDate: EPOCH + 100, stopDate: EPOCH + 900 }],
    [{ schedule: { ...eachMultipleOf(250), description: 'four times a second' } }],
  ])('makes a copy that has the same options and runs at the same times: %j', async (options) => {
    const { timer, clock, add } = setup({ random: () => 0.5 });
    const task = add(options);
    const copy = add({ ...task.toJSON(), id: 'copy' });
    timer.start();
    await clock.advance(1000);
    expect(copy.toJSON()).toEqual({ ...task.toJSON(), id: 'copy' });
    expect(copy.starts).toEqual(task.starts);
    expect(copy.starts).not.toEqual([]);
  });

  it('gives the copy none of its state, also after JSON.stringify()', async () => {
    const { timer, clock, add } = setup();
    const task = add({ every: 200, totalRuns: 2, stopDate: EPOCH + 5000 });
    timer.start();
    await clock.advance(500);
    const copy = add({ ...JSON.parse(JSON.stringify(task)), id: 'copy' });
    expect(copy).toMatchObject({ totalRuns: 2, stopDate: task.stopDate, currentRuns: 0, status: 'idle' });
  });

  it('does not excuse an unknown option, or state that stands alone', () => {
    const { add } = setup();
    expectRefusal(() => add({ ...add().toJSON(), id: 'b', evry: 5 }), 'INVALID_OPTION', 'unknown option "evry"');
    expectRefusal(() => add({ id: 'b', currentRuns: 5 }), 'INVALID_OPTION', 'unknown option "currentRuns"');
  });

  it('names ticks only for a task that counts them, and a schedule by its description', () => {
    const { add } = setup();
    expect(add().toJSON()).toMatchObject({ tickInterval: 1, tickDelay: 0, catchUp: 'all' });
    const schedule = { ...eachMultipleOf(250), description: 'often' };
    expect(add({ id: 'b', schedule }).toJSON().schedule).toEqual({ description: 'often' });
  });
});

it('lets the options that tasktimer has, and lead and data, be set, but no others', () => {
  const { add } = setup();
  const values = {
    enabled: false,
    tickInterval: 2,
    tickDelay: 3,
    totalRuns: 4,
    removeOnCompleted: true,
    lead: true,
    data: 5,
  };
  const task = Object.assign(add(), values, { immediate: true });
  expect(task.toJSON()).toMatchObject({ ...values, defer: true });
  expect([task.immediate, Object.assign(task, { defer: false }).immediate]).toEqual([true, false]);
  const others = ['every', 'startDate', 'stopDate', 'timeout', 'id'];
  expect(others.filter((name) => Reflect.set(task, name, 500))).toEqual([]);
});

it("returns tasktimer's options to their defaults on a reset() with a callback, and keeps the others", () => {
  const options = { enabled: false, tickInterval: 2, tickDelay: 3, totalRuns: 4, defer: true, removeOnCompleted: true };
  const dates = { startDate: new Date(EPOCH), stopDate: new Date(EPOCH + 1) };
  const task = new Task({ id: 'a', ...options, ...dates, timeout: 50, callback: noop });
  expect(task.reset({ lead: true })).toMatchObject({ ...options, ...dates, lead: true });
  expect(task.reset({ callback: noop }).toJSON()).toEqual(
    new Task({ id: 'a', lead: true, timeout: 50, callback: noop }).toJSON(),
  );
});

it('zeroes its counts and its time on reset(), and keeps the record of its last run', async () => {
  const { timer, clock } = setup();
  const task = timer.add({ id: 'a', callback: noop }).start().get('a');
  await task.runNow();
  await clock.advance(200);
  expect(task.reset()).toMatchObject({
    currentRuns: 0,
    stats: { runs: 0 },
    time: { started: 0, elapsed: 0 },
    run: { number: 3 },
  });
});

it('can be read and changed before it is in a timer', async () => {
  const task = new TaskTimer.Task({ id: 'a', callback: noop }).update({ id: 'a', every: '1s', enabled: false });
  expect(task).toMatchObject({ every: 1000, status: 'disabled', nextRunAt: null, run: undefined, signal: undefined });
  expect([await task.runNow(), task.complete().status]).toEqual([null, 'completed']);
});

it('takes only a task for a Task, and keeps subclasses apart', () => {
  class Poll extends Task {}
  const options = { id: 'a', callback: noop };
  const values = [new Poll(options), new Task(options), options, null];
  expect(values.map((value) => value instanceof Task)).toEqual([true, true, false, false]);
  expect(values.map((value) => value instanceof Poll)).toEqual([true, false, false, false]);
});

it('shares no state between tasks that have the same options', async () => {
  const { timer, clock, add } = setup();
  const [changed, kept] = ['a', 'b'].map((id) => add({ id, every: 200, totalRuns: 2 }));
  const data = [1, '1'].map((data, index) => add({ id: `t${index}`, data }).data);
  changed.update({ totalRuns: 1 });
  timer.start();
  await clock.advance(1000);
  expect([changed.starts, kept.starts, data]).toEqual([[200], [200, 400], [1, '1']]);
});

it('leaves the functions of a retry out of its JSON, but sees when one changes', () => {
  const { add, log } = setup({ watch: ['taskUpdated'] });
  const retry = { times: 2, when: () => true, delay: () => 5 };
  const task = add({ retry }).update({ retry: { ...retry } });
  expect([structuredClone(task.toJSON()).retry, log]).toEqual([{ times: 2, factor: 2 }, []]);
  task.update({ retry: { ...retry, when: () => false } });
  expect(log).toEqual(['taskUpdated a at 0']);
});
