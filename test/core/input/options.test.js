import { expect, it } from 'vitest';
import { Task, TaskTimer } from '../../../src/index.js';
import { EPOCH, expectRefusal, fail, noop, setup } from '../../support/setup.js';

it.each([
  [0, /interval is 0, but must be 1 ms or more/],
  [NaN, /interval is NaN/],
  [[], /interval is \[\]/],
  [{ interval: 'often' }, /interval is "often"/],
  [{ intervall: 5 }, /unknown option "intervall". Did you mean "interval"\?/],
  [{ precision: 'low' }, /precision is "low", but must be true or false or "high"/],
  [{ maxCatchUp: -1 }, /maxCatchUp is -1, but must be a whole number from 0 to Infinity/],
  [{ concurrency: 0 }, /concurrency is 0/],
  [{ clock: { now: noop } }, /clock is .* now\(\), wallTime\(\), sleep\(\)/],
  [{ unref: 'yes' }, /unref is "yes"/],
])('refuses the timer options %j', (options, message) => {
  expectRefusal(() => new TaskTimer(options), 'INVALID_OPTION', message);
});

it.each([
  [{ evry: '5s' }, /^Task "a": unknown option "evry"/],
  [{ toString: 1 }, /unknown option "toString"/],
  [{ every: undefined }, /every is undefined/],
  [{ schedule: null }, /schedule is undefined/],
  [{ tickInterval: undefined }, /tickInterval is undefined/],
  [{ delay: undefined }, /delay is undefined/],
  [{ tickInterval: 1.5 }, /tickInterval is 1.5, but must be a whole number from 1 up/],
  [{ tickInterval: 2, every: 200 }, /tickInterval and every are different cadences/],
  [{ tickDelay: 2, every: 200 }, /every and tickDelay/],
  [{ delay: 5, tickInterval: 2 }, /tickInterval and delay/],
  [{ delay: 5, at: EPOCH }, /at and delay/],
  [{ every: { min: 500, max: 200 } }, /every: max is 200, but must be 500 ms or more/],
  [{ every: { min: 500 } }, /every: max is undefined/],
  [{ every: { min: 50, max: 200 } }, /every is 50 ms/],
  [{ rate: 0 }, /rate is 0/],
  [{ schedule: '0 9 * * *' }, /schedule is "0 9 \* \* \*", .* Pass the pattern to cron\(\), from "tickwell\/cron"/],
  [{ schedule: {} }, /schedule is \{\}, but must be an object with next\(\)\.$/],
  [{ rate: '2,5' }, /rate is "2,5", but must be a number above 0/],
  [{ rate: Infinity, jitter: 5 }, /no jitter/],
  [{ backoff: 500 }, /backoff is 500, but must be \{ max, factor \} or a function/],
  [{ rate: 5, lastRunAt: EPOCH }, /lastRunAt needs a schedule, every or cooldown/],
  [{ every: { max: 50 } }, /every is 50 ms/],
  [{ rate: Infinity, concurrency: Infinity }, /finite concurrency/],
  [{ schedule: '* * * * *' }, /schedule is "\* \* \* \* \*", but must be an object with next\(\)/],
  [{ lastRunAt: EPOCH }, /lastRunAt needs a schedule/],
  [{ backoff: { factor: 3 } }, /backoff: max is undefined/],
  [{ at: EPOCH, backoff: { max: 5 } }, /backoff must be a function/],
  [{ overlap: 'wait' }, /overlap is "wait", but must be "skip" or "queue" or "replace"/],
  [{ totalRuns: -1 }, /totalRuns is -1/],
  [{ timeout: 0 }, /timeout is 0/],
  [{ defer: true, immediate: false }, /another name for defer/],
  [{ enabled: Symbol('x') }, /enabled is Symbol\(x\)/],
  [{ every: 'x'.repeat(1e6) }, /^.{0,250}$/],
])('refuses the task options of row %#', (options, message) => {
  expectRefusal(() => setup().add(options), 'INVALID_OPTION', message);
});

it('gives each kind of mistake its code', () => {
  const { timer, add } = setup();
  const task = add();
  expectRefusal(() => timer.add(), 'NO_TASK_PROVIDED');
  expectRefusal(() => timer.add([noop, null]), 'NO_TASK_PROVIDED');
  expectRefusal(() => new Task({ callback: noop }), 'TASK_ID_REQUIRED');
  expectRefusal(() => timer.add({ id: 'b' }), 'CALLBACK_REQUIRED');
  expectRefusal(() => task.update({ callback: 'f' }), 'CALLBACK_REQUIRED');
  expectRefusal(() => timer.add(task), 'DUPLICATE_TASK_ID');
  expectRefusal(() => timer.remove('b'), 'NO_SUCH_TASK');
  expectRefusal(() => timer.drain('b'), 'NO_SUCH_TASK');
  expectRefusal(() => task.update({ startDate: EPOCH, stopDate: EPOCH }), 'INVALID_DATE_RANGE');
  expectRefusal(() => task.nextRuns(10_001), 'INVALID_OPTION');
  expectRefusal(() => timer.shutdown({ grace: -1 }), 'INVALID_OPTION');
  expect(timer.tasks).toEqual([task]);
});

it('takes undefined for an option that is not a cadence', () => {
  expect(new TaskTimer({ interval: undefined, clock: undefined }).interval).toBe(1000);
  expect(setup().add({ every: 200, delay: undefined, timeout: undefined, stopDate: null }).every).toBe(200);
});

it('reads options that a class has as methods and getters', () => {
  class Poll {
    #period = '5s';
    get every() {
      return this.#period;
    }
    callback() {}
  }
  expect(setup().timer.add(new Poll()).get('task1')).toMatchObject({ every: 5000, callback: Poll.prototype.callback });
});

it.each([
  [({ timer }) => timer.add(5), 'The task to add is 5, but must be a callback, options or a Task.'],
  [({ timer }) => timer.add({ id: 'b' }), 'Task "b": callback is undefined, but must be a function.'],
  [({ add }) => add(), 'Task "a": that id is taken. Use another.'],
  [({ add }) => add({ id: true }), "A task's id is true, but must be text that is not empty."],
  [() => new Task(), "A task's id is undefined, but must be text that is not empty."],
  [({ task }) => task.update('5s'), 'Task "a" is "5s", but must be an object of options.'],
  [({ task }) => task.update({ id: 'b' }), 'Task "a": its id cannot change to "b".'],
  [({ task }) => task.update({ when: true }), 'Task "a": when is true, but must be a function.'],
  [({ task }) => task.update({ timeout: noop }), 'Task "a": timeout is a function, but must be'],
  [({ task }) => task.update({ timeout: { ms: 5n } }), 'Task "a": timeout is an object, but must be'],
  [({ task }) => task.update({ overlap: 'x'.repeat(70) }), `overlap is "${'x'.repeat(59)}..., but must be`],
  [({ task }) => task.update({ concurrency: 1.5 }), 'concurrency is 1.5, but must be a whole number'],
  [({ task }) => task.update({ rate: true }), 'rate is true, but must be a number'],
  [({ task }) => task.update({ rate: 5, every: 200 }), 'every and rate are different cadences'],
  [({ task }) => task.update({ at: 'soon' }), 'at is "soon", but must be a date that exists'],
  [({ task }) => task.update({ at: { valueOf: fail } }), 'at is {}, but must be a date that exists'],
  [({ task }) => task.update({ at: '9:00' }), 'For a time of day, use schedule: cron()'],
  [
    ({ task }) => task.update({ startDate: EPOCH + 1, stopDate: EPOCH }),
    'startDate 2027-02-01T00:00:00.001Z must be before stopDate 2027-02-01T00:00:00.000Z',
  ],
  [({ task }) => task.nextRuns(-1), 'nextRuns: count is -1, but must be a whole number from 0 to 10000.'],
  [({ task }) => task.nextRuns(1.5), 'nextRuns: count is 1.5'],
  [({ task }) => task.runNow({ force: 1 }), 'runNow: force is 1'],
  [({ timer }) => timer.shutdown({ grace: 'soon' }), 'shutdown: grace is "soon", but must be 0 ms or more'],
])('names the call, the value and what it takes (%#)', (call, message) => {
  const world = setup();
  const task = world.add();
  expect(() => call({ ...world, task })).toThrow(message);
});

it('takes Infinity for a limit, and shows each date as a Date', () => {
  const task = setup({ concurrency: Infinity }).add({ totalRuns: Infinity, at: EPOCH });
  expect(task).toMatchObject({ totalRuns: Infinity, at: new Date(EPOCH) });
});
