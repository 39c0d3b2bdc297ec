import tasktimer3 from 'tasktimer';
import tasktimer2 from 'tasktimer2';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import * as tickwell from '../../src/index.js';

/** Programs as tasktimer's users write them. Each runs on both libraries, and must log the same. */
const PROGRAMS = {
  'a bare callback'({ TaskTimer }, log) {
    return new TaskTimer(100).add((task) => log(task.id, task.currentRuns, task.tickInterval, task.totalRuns)).start();
  },
  'tick options and every event'({ TaskTimer, Task }, log) {
    const timer = new TaskTimer({ interval: 100, precision: true, stopOnCompleted: true });
    for (const key of [
      'TICK',
      'STARTED',
      'STOPPED',
      'TASK',
      'TASK_ADDED',
      'TASK_REMOVED',
      'TASK_COMPLETED',
      'COMPLETED',
    ]) {
      timer.on(TaskTimer.Event[key], (event) =>
        log(event.name, event.source === timer, event.data?.id, timer.taskRunCount),
      );
    }
    const callback = function (task) {
      log(this === task, task.completed, task.time.started);
    };
    return timer
      .add([
        { id: 'a', tickInterval: 3, totalRuns: 2, callback },
        new Task({ id: 'b', tickDelay: 1, tickInterval: 4, totalRuns: 2, removeOnCompleted: true, callback }),
        new TaskTimer.Task({ id: 'c', totalRuns: 1, callback }),
      ])
      .start();
  },
  'promises, done and immediate'({ TaskTimer }, log) {
    const timer = new TaskTimer(100).on('taskCompleted', ({ data }) => log(data.id, data.time.stopped));
    return timer
      .add({ id: 'promise', totalRuns: 2, callback: () => new Promise((resolve) => setTimeout(resolve, 30)) })
      .add({ id: 'done', totalRuns: 3, callback: (_, done) => void setTimeout(done, 20) })
      .add({ id: 'later', totalRuns: 1, immediate: true, callback: (task) => log(task.immediate) })
      .start();
  },
  errors({ TaskTimer }, log) {
    const timer = new TaskTimer(200).on('taskError', ({ source, error }) => log(source.id, error.message));
    return timer.add([() => JSON.parse('{'), () => Promise.reject(new Error('no'))]).start();
  },
  'the lifecycle'({ TaskTimer }, log) {
    const timer = new TaskTimer(100).add({ id: 'a', callback() {} });
    const report = () =>
      log(timer.state, timer.tickCount, timer.runCount, timer.taskCount, timer.taskRunCount, timer.time.stopped);
    timer.on(
      'tick',
      ({ source }) => source.tickCount === 2 && source.runCount === 1 && setTimeout(() => source.pause().resume()),
    );
    for (const [time, method] of [
      [450, 'stop'],
      [460, 'resume'],
      [500, 'start'],
      [750, 'reset'],
    ]) {
      setTimeout(() => report(timer[method]()), time);
    }
    log(timer.state === TaskTimer.State.IDLE);
    return timer.resume();
  },
  'setters, and reset with new options'({ TaskTimer }, log) {
    const callback = (task) => log(task.currentRuns, task.tickInterval, task.totalRuns);
    const timer = new TaskTimer(50).add({ id: 'a', totalRuns: 9, callback });
    const task = timer.get('a');
    const changes = { 2: { enabled: false }, 4: { enabled: true, tickInterval: 3 }, 7: { tickDelay: 1 } };
    timer.on('tick', () => {
      Object.assign(task, changes[timer.tickCount]);
      if (timer.tickCount === 11) task.reset();
      if (timer.tickCount === 14) task.reset({ tickInterval: 2, callback });
    });
    return timer.start();
  },
  'a start date'({ TaskTimer }, log) {
    return new TaskTimer(100)
      .add({ startDate: new Date(Date.now() + 250), tickInterval: 2, callback: () => log() })
      .start();
  },
};

async function run(program, library) {
  vi.setSystemTime(1.8e12);
  const lines = [];
  const timer = program(library, (...values) => lines.push([Date.now() - 1.8e12, ...values]));
  await vi.advanceTimersByTimeAsync(1010);
  timer.stop();
  return lines;
}

describe.each([
  [2, tasktimer2],
  [3, tasktimer3],
])('a program written for tasktimer %i', (_, tasktimer) => {
  beforeEach(() => vi.useFakeTimers());
  afterEach(() => vi.useRealTimers());

  it.each(Object.entries(PROGRAMS))('logs the same: %s', async (_name, program) => {
    const expected = await run(program, tasktimer);
    expect(expected.length).toBeGreaterThan(2);
    expect(await run(program, tickwell)).toEqual(expected);
  });
});
