import { afterAll, beforeAll, expect, it } from 'vitest';
import { TaskTimer } from '../../src/index.js';
import { EPOCH, noop } from '../support/setup.js';
import { openWorkCounter } from './count-work.js';

let counter;
beforeAll(async () => {
  counter = await openWorkCounter();
});
afterAll(() => counter.close());

/** A timer with so many tasks that have just fallen due. All its work is synchronous, so that it can be counted. */
function withTasks(count, taskOptions, timerOptions) {
  let now = 0;
  let wake;
  const sleep = (_, onWake) => {
    wake = onWake;
    return noop;
  };
  const timer = new TaskTimer({ clock: { now: () => now, wallTime: () => EPOCH + now, sleep }, ...timerOptions });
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
  return { timer, tasks: timer.tasks, advance, endRuns };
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
