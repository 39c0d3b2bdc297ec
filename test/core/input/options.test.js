import { expect, it } from 'vitest';
import { Task, TaskTimer } from '../../../src/index.js';
import { EPOCH, expectRefusal, noop, setup } from '../../support/setup.js';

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
