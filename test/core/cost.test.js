import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { Reentrancy } from '../../src/core/reentrancy.js';
import { ActiveRun } from '../../src/core/running/active-run.js';
import { Alarms } from '../../src/core/ticking/alarms.js';
import { ENTRY } from '../../src/core/timer/entry-key.js';
import { TaskTimer } from '../../src/index.js';
import { DAY, EPOCH, heapUsed, noop } from '../support/setup.js';
import { openWorkCounter } from './count-work.js';

let counter;
beforeAll(async () => {
  counter = await openWorkCounter();
});
afterAll(() => counter.close());

/** A timer with so many tasks that have just fallen due. All its work is synchronous, so that it can be counted. */
function withTasks(count, taskOptions, { epoch = EPOCH, ...timerOptions } = {}) {
  let now = 0;
  let wake;
  const host = { readings: 0 };
  const read = () => ++host.readings && now;
  const sleep = (_, onWake) => {
    wake = onWake;
    return noop;
  };
  const timer = new TaskTimer({ clock: { now: read, wallTime: () => epoch + read(), sleep }, ...timerOptions });
  const dones = [];
  timer.add(Array(count).fill({ callback: (_, done) => dones.push(done), ...taskOptions })).start();
  const advance = (ms) => {
    now += ms;
    wake();
  };
  advance(1000);
  const endRuns = () => {
    for (const done of dones) done();
  };
  return { timer, tasks: timer.tasks, advance, endRuns, host };
}

const eachTask = (action) => (world) => {
  for (const task of world.tasks) action(task, world.timer);
};
const paused = (action) => (world) => world.timer.pause() && action(world);
const remove = eachTask((task, timer) => timer.remove(task));
const LIMITED = { concurrency: 1 };

it.each([
  ['removing tasks that wait for a slot, during a pause', {}, LIMITED, paused(remove)],
  ['removing tasks that wait for a slot', {}, LIMITED, remove],
  [
    'disabling tasks that wait for a slot, during a pause',
    {},
    LIMITED,
    paused(eachTask((task) => (task.enabled = false))),
  ],
  ['completing tasks that wait for a slot, during a pause', {}, LIMITED, paused(eachTask((task) => task.complete()))],
  ['starting the runs that wait for a slot, one by one', {}, LIMITED, ({ endRuns }) => endRuns()],
  ['removing tasks that run', { timeout: '1m' }, {}, remove],
  [
    'moving tasks that wait for a date',
    { at: EPOCH + 5000 },
    {},
    eachTask((task) => task.update({ at: EPOCH + 4000 })),
  ],
  [
    'drain(id) for each task',
    {},
    {},
    (world) => [eachTask((task, timer) => timer.drain(task.id))(world), world.endRuns()],
  ],
  ['drain() for each task', {}, {}, (world) => [eachTask((_, timer) => timer.drain())(world), world.endRuns()]],
  ['a shutdown', {}, {}, ({ timer, endRuns }) => [timer.shutdown(), endRuns()]],
  ['timing all runs out', { timeout: 500 }, { silentErrors: true }, ({ advance }) => advance(500)],
])('the work is bounded in proportion to the tasks: %s', async (_, taskOptions, timerOptions, action) => {
  const workFor = (count) => {
    const world = withTasks(count, taskOptions, timerOptions);
    return counter.count(() => action(world));
  };
  // Eight times the tasks take 8 times the work if it is linear, a little more with a heap, and 64 times if quadratic.
  const ratio = (await workFor(800)) / (await workFor(100));
  expect(ratio).toBeGreaterThan(4);
  expect(ratio).toBeLessThan(14);
});

// No other test would notice if one of the shortcuts in docs/architecture.md were lost, since none changes a result.
describe('what makes many tasks cheap', () => {
  const BARE = { callback: noop };

  it.each([
    ['a tick', { every: '1d' }, { every: 1000 }],
    ['a wake between ticks', { at: EPOCH + DAY }, { at: EPOCH + 1500 }],
  ])('%s does not look at the tasks that are not due', async (_, waiting, due) => {
    const workFor = async (count) => {
      const { timer, advance } = withTasks(count, waiting);
      timer.add({ id: 'due', ...due, ...BARE });
      const work = await counter.count(() => advance(1000));
      expect(timer.get('due').currentRuns).toBe(1);
      return work;
    };
    expect((await workFor(2000)) / (await workFor(20))).toBeLessThan(2);
  });

  it('a run gets a record only if someone looks at it', () => {
    const { results: records } = vi.spyOn(ActiveRun.prototype, 'record', 'get').mock;
    const { timer, advance } = withTasks(100, BARE);
    expect(records).toEqual([]);
    timer.on('taskEnd', noop);
    advance(1000);
    expect(new Set(records.map(({ value }) => value)).size).toBe(100);
  });

  it('runs that end at once share one object, heard or not', () => {
    const { contexts: runs } = vi.spyOn(ActiveRun.prototype, 'begin').mock;
    const { timer, advance } = withTasks(100, BARE);
    timer.on('taskEnd', noop);
    advance(1000);
    expect([runs.length, new Set(runs).size]).toEqual([200, 1]);
  });

  it('a listener for the end of runs gives their tasks no follow-up', () => {
    const { timer, advance } = withTasks(100, { ...BARE, totalRuns: 3 });
    timer.on('taskEnd', noop);
    const change = vi.spyOn(Reentrancy.prototype, 'change');
    advance(1000);
    expect(change).not.toHaveBeenCalled();
    advance(1000);
    expect(change).toHaveBeenCalledTimes(100);
  });

  it('each further run of a tick reads the clock once', () => {
    const readingsFor = (count) => {
      const { advance, host } = withTasks(count, BARE);
      host.readings = 0;
      advance(1000);
      return host.readings;
    };
    expect(readingsFor(200) - readingsFor(100)).toBe(100);
  });

  it('timeouts of one length share an alarm, and a run that ends at once sets none', () => {
    const setAlarm = vi.spyOn(Alarms.prototype, 'at');
    const alarmsFor = (options) => {
      setAlarm.mockClear();
      withTasks(100, options);
      return setAlarm.mock.calls.length;
    };
    const usual = alarmsFor(BARE);
    expect([alarmsFor({ ...BARE, timeout: 500 }), alarmsFor({ timeout: 500 })]).toEqual([usual, usual + 1]);
  });

  it('tasks with equal options share their policies', () => {
    const { tasks } = withTasks(100, { timeout: 500 });
    expect(new Set(tasks.map((task) => task[ENTRY].policies)).size).toBe(1);
  });

  it("a bare run leaves nothing in memory, however far its date is from the process's start", () => {
    const { advance, timer } = withTasks(20_000, { ...BARE, tickInterval: 2 }, { epoch: Date.now() + 40 * DAY });
    const before = heapUsed();
    advance(1000);
    // Two dates that were no small integers would take 32 bytes.
    expect((heapUsed() - before) / timer.taskRunCount).toBeLessThan(20);
  });
});
