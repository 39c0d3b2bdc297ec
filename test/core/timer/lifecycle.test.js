import { describe, expect, it } from 'vitest';
import { Task } from '../../../src/index.js';
import { EPOCH, eachMultipleOf, expectRefusal, fail, noop, setup } from '../../support/setup.js';

describe('add and remove', () => {
  it('takes callbacks, options and tasks, and makes up ids that are free', () => {
    const { timer } = setup();
    timer.add([noop, { id: 'task2', callback: noop }, { callback: noop }, new Task({ id: 7, callback: noop })]);
    expect(timer.tasks.map(({ id }) => id)).toEqual(['task1', 'task2', 'task3', '7']);
    expect(timer.get('nope')).toBeUndefined();
  });

  it.each(['__proto__', 'constructor', '<b>', '%s'])('takes %s as an id', (id) => {
    const { timer } = setup();
    expect(timer.add({ id, callback: noop }).get(id).id).toBe(id);
    expect(timer.remove(id).taskCount).toBe(0);
  });

  it('runs a lead task that removes itself exactly once', async () => {
    const { timer, clock, add } = setup();
    timer.start();
    const task = add({ lead: true, callback: (self) => timer.remove(self) });
    await clock.advance(500);
    expect(task.starts).toEqual([0]);
  });

  it('reports the run of a task that is removed earlier in the same tick', async () => {
    const { timer, clock, add, log } = setup({ watch: ['taskSkipped', 'taskRemoved'] });
    add({ totalRuns: 1, callback: () => timer.remove('b') });
    const removed = add({ id: 'b' });
    timer.start();
    await clock.advance(200);
    expect(log).toEqual(['taskSkipped b cancelled 1 at 100', 'taskRemoved b at 100']);
    expect(removed).toMatchObject({ status: 'removed', starts: [], nextRunAt: null });
  });

  it('keeps a task in one timer at a time', async () => {
    const first = setup();
    const second = setup({ wallTime: EPOCH + 5000 });
    const task = first.timer.add({ id: 'a', callback: noop }).start().get('a');
    await first.clock.advance(100);
    expectRefusal(() => second.timer.add(task), 'INVALID_OPTION', /another timer/);
    first.timer.remove(task);
    second.timer.add(task).start();
    expect(task.run.scheduledAt).toBe(EPOCH + 100);
    await second.clock.advance(100);
    expect(task.run).toMatchObject({ number: 2, scheduledAt: EPOCH + 5100 });
  });
});

describe('completion', () => {
  it('holds totalRuns when runs are slow and lanes unlimited', async () => {
    const { timer, clock, add, log, wait } = setup({ watch: ['task', 'taskCompleted', 'taskSkipped'] });
    add({ totalRuns: 2, concurrency: Infinity, callback: () => wait(300) });
    timer.start();
    await clock.advance(1000);
    expect(log).toEqual(['task a at 100', 'task a at 200', 'taskCompleted a at 500']);
  });

  it('counts failed runs', async () => {
    const { timer, clock, add } = setup({ silentErrors: true });
    const task = add({ totalRuns: 3, callback: fail });
    timer.start();
    await clock.advance(1000);
    expect(task).toMatchObject({ status: 'completed', stats: { runs: 3, failures: 3, skipped: 0 } });
  });

  it('completes the timer with its last monitored task', async () => {
    const watch = ['taskCompleted', 'completed', 'stopped', 'taskRemoved'];
    const { timer, clock, add, log } = setup({ watch, stopOnCompleted: true });
    add({ totalRuns: 1 });
    add({ id: 'b', totalRuns: 2, removeOnCompleted: true });
    add({ id: 'c', monitored: false });
    timer.start();
    await clock.advance(1000);
    expect(log).toEqual([
      'taskCompleted a at 100',
      'taskCompleted b at 200',
      'completed at 200',
      'stopped at 200',
      'taskRemoved b at 200',
    ]);
  });

  it('lets the run in flight finish on complete()', async () => {
    const { timer, clock, add, log, wait } = setup({ watch: ['taskEnd', 'taskCompleted'] });
    const task = add({ callback: () => wait(250) });
    timer.start();
    await clock.advance(150);
    expect(task.complete()).toMatchObject({ completed: true, status: 'running' });
    await clock.advance(500);
    task.complete().update({ every: 100 });
    await clock.advance(500);
    expect(log).toEqual(['taskEnd a at 350', 'taskCompleted a at 350']);
  });

  it('emits taskCompleted after taskEnd when a taskError listener completes the task', async () => {
    const { timer, clock, add, log } = setup({ watch: ['taskEnd', 'taskCompleted'] });
    add({ callback: fail }).on('taskError', ({ task }) => task.complete());
    timer.start();
    await clock.advance(300);
    expect(log).toEqual(['taskEnd a at 100', 'taskCompleted a at 100']);
  });

  it('revives a task on reset(), also from its taskCompleted', async () => {
    const { timer, clock, add } = setup({ stopOnCompleted: true });
    const task = add({ every: 200, totalRuns: 1, removeOnCompleted: true });
    timer.once('taskCompleted', () => task.reset({ totalRuns: 2 })).start();
    await clock.advance(1000);
    expect(task.starts).toEqual([200, 400, 600]);
    expect(timer).toMatchObject({ state: 'stopped', taskCount: 0 });
  });

  it('has a time that grows from the first run, and is fixed once completed', async () => {
    const { timer, clock } = setup();
    const elapsed = [];
    timer.add({ id: 'a', totalRuns: 3, callback: (task) => elapsed.push(task.time.elapsed) }).start();
    await clock.advance(1000);
    expect(elapsed).toEqual([0, 100, 200]);
    expect(timer.get('a').time).toEqual({ started: EPOCH + 100, stopped: EPOCH + 300, elapsed: 200 });
  });
});

describe('update', () => {
  it('replaces the cadence and keeps the rest', async () => {
    const { timer, clock, add } = setup();
    const task = add({ tickInterval: 2, tickDelay: 1, totalRuns: 3, data: null });
    timer.start();
    await clock.advance(300);
    task.update({ every: 250 });
    await clock.advance(2000);
    expect(task.starts).toEqual([300, 600, 800]);
    expect(task.toJSON()).toMatchObject({ every: 250, totalRuns: 3, data: null, currentRuns: 3 });
    expect(task.toJSON()).not.toHaveProperty('tickDelay');
  });

  it('neither moves a task nor emits when nothing changes', async () => {
    const { timer, clock, add, log } = setup({ watch: ['taskUpdated'] });
    const task = add({ every: { min: 300, max: 300 } });
    timer.on('tick', () => task.update({ every: { min: 300, max: '300ms' }, enabled: true })).start();
    await clock.advance(600);
    expect(task.starts).toEqual([300, 600]);
    expect(log).toEqual([]);
  });

  it('lets due runs pass while disabled, and keeps a single run for later', async () => {
    const { timer, clock, add, log } = setup({ watch: ['taskSkipped'] });
    const tasks = [{ every: 300 }, { cooldown: 300 }, { delay: 300 }, { at: EPOCH + 300 }].map((cadence, id) =>
      add({ id: `t${id}`, ...cadence, enabled: false }),
    );
    timer.start();
    await clock.advance(700);
    expect(tasks[0]).toMatchObject({ status: 'disabled', nextRunAt: null });
    for (const task of tasks) task.enabled = true;
    await clock.advance(300);
    expect(tasks.map(({ starts }) => starts)).toEqual([[900], [1000], [800], [700]]);
    expect(log).toEqual([]);
  });

  it('lets a single run name its next time', async () => {
    const { timer, clock, add } = setup();
    const task = add({ delay: 200, callback: (self) => self.currentRuns < 3 && self.update({ delay: 200 }) });
    timer.start();
    await clock.advance(2000);
    expect(task).toMatchObject({ starts: [200, 400, 600], status: 'completed' });
  });

  it('completes a task whose totalRuns is lowered, and clears an option on undefined', async () => {
    const { timer, clock, add } = setup();
    const task = add({ stopDate: EPOCH + 150 });
    timer.start();
    task.update({ stopDate: undefined });
    await clock.advance(300);
    task.totalRuns = 2;
    expect(task).toMatchObject({ status: 'completed', currentRuns: 3, stopDate: undefined });
  });
});

describe.each([
  ['delay', { delay: 100 }],
  ['at', { at: EPOCH + 100 }],
  ['a schedule that has run out', { schedule: { next: (after) => (after < EPOCH + 100 ? EPOCH + 100 : null) } }],
])('a task that has had its one run by %s', (_, cadence) => {
  const completed = async () => {
    const world = setup({ watch: ['taskCompleted', 'completed'] });
    const task = world.add(cadence);
    world.timer.start();
    await world.clock.advance(500);
    return { ...world, task };
  };

  it.each([
    [{ at: EPOCH + 750 }, 750],
    [{ at: EPOCH + 100 }, 500],
    [{ delay: 100 }, 600],
    [{ schedule: eachMultipleOf(1000), totalRuns: 2 }, 1000],
    [{ every: 300, totalRuns: 2 }, 800],
  ])('runs again after update(%j), and completes again', async (options, time) => {
    const { task, clock, log } = await completed();
    expect(task.update(options)).toMatchObject({ completed: false, status: 'idle', time: { stopped: 0 } });
    await clock.advance(1000);
    expect(task.starts).toEqual([100, time]);
    expect(log.slice(2)).toEqual([`taskCompleted a at ${time}`, `completed at ${time}`]);
  });

  it.each([
    ['its timer is stopped', (timer) => timer.stop(), (timer) => timer.start()],
    ['it is in no timer', (timer, task) => timer.remove(task), (timer, task) => timer.add(task)],
  ])('runs again after an update while %s', async (_, leave, comeBack) => {
    const { timer, task, clock } = await completed();
    leave(timer, task);
    task.update({ delay: 200 });
    comeBack(timer, task);
    await clock.advance(1000);
    expect(task.starts).toEqual([100, 700]);
  });

  it('stays completed after an update of other options', async () => {
    const { task, clock, log } = await completed();
    task.update({ timeout: 50, duration: 5000, enabled: false }).update({ enabled: true });
    await clock.advance(1000);
    expect([task.starts, task.status, log.length]).toEqual([[100], 'completed', 2]);
  });
});

describe('a task that has ended', () => {
  const startsAfter = async (options, change) => {
    const { timer, clock, add } = setup();
    const task = add({ every: 200, ...options });
    timer.start();
    await clock.advance(500);
    change(task, timer);
    await clock.advance(400);
    return task.starts.filter((time) => time >= 500);
  };

  it.each([
    ['its stopDate', { stopDate: EPOCH + 300 }, { stopDate: EPOCH + 800 }, [700]],
    ['its stopDate, when that is cleared', { stopDate: EPOCH + 300 }, { stopDate: null }, [700, 900]],
    ['its duration', { duration: 300 }, { duration: 250 }, [700]],
    ['its duration, with a new cadence', { duration: 300 }, { every: 100 }, [600, 700, 800]],
    ['until', { until: () => true }, { until: undefined }, [700, 900]],
  ])('by %s goes on after an update', async (_, options, update, starts) => {
    expect(await startsAfter(options, (task) => task.update(update))).toEqual(starts);
  });

  it.each([
    [
      'a stopDate that is still past',
      { stopDate: EPOCH + 300 },
      (task) => task.update({ every: 100, stopDate: EPOCH + 500 }),
    ],
    ['a used-up totalRuns', { totalRuns: 1 }, (task) => task.update({ delay: 100, totalRuns: 5 })],
    ['complete()', {}, (task) => task.complete().update({ delay: 100 })],
    ['complete(), after its duration', { duration: 300 }, (task) => task.complete().update({ delay: 100 })],
    [
      'complete(), outside a timer',
      {},
      (task, timer) => timer.remove(task).add(task.complete().update({ delay: 100 })),
    ],
  ])('by %s stays so', async (_, options, change) => {
    expect(await startsAfter(options, change)).toEqual([]);
  });

  it.each([
    ['in its timer', (task) => task.reset()],
    ['outside a timer', (task, timer) => timer.remove(task).add(task.reset())],
  ])('for good comes back on reset(), %s', async (_, change) => {
    expect(await startsAfter({ totalRuns: 1 }, change)).toEqual([700]);
  });
});

describe('an update of the window', () => {
  it.each([
    [{ duration: 1000 }, { duration: 200 }, 700],
    [{ duration: 600 }, { every: 200 }, 600],
    [{ duration: 600 }, { stopDate: EPOCH + 5000 }, 600],
    [{ duration: 600 }, { startDate: EPOCH + 1000 }, 1600],
    [{ duration: 300, startDate: EPOCH + 1000 }, { duration: 100 }, 1100],
    [{ stopDate: EPOCH + 600 }, { stopDate: EPOCH + 950 }, 950],
    [{}, { stopDate: EPOCH + 100 }, 500],
  ])('from %j by %j at 500 ms completes the task at %i ms', async (options, update, time) => {
    const { timer, clock, add, log } = setup({ watch: ['taskCompleted'] });
    const task = add(options);
    timer.start();
    await clock.advance(500);
    task.update(update);
    await clock.advance(2000);
    expect(log).toEqual([`taskCompleted a at ${time}`]);
  });
});

describe('a new cadence, given on a tick before the task has had its turn', () => {
  it.each([
    [{}, { tickInterval: 2 }, ['task a at 100', 'task a at 200']],
    [{}, { tickInterval: 3 }, ['task a at 100', 'taskSkipped a cancelled 1 at 200']],
    [{}, { every: 100 }, ['task a at 100', 'taskSkipped a cancelled 1 at 200']],
    [{ every: 200 }, { tickInterval: 2 }, ['task a at 200']],
    [{ enabled: false }, { tickInterval: 3 }, []],
  ])('from %j to %j', async (options, update, expected) => {
    const { timer, clock, add, log } = setup({ watch: ['task', 'taskSkipped'] });
    timer.add({ id: 'first', delay: 200, callback: () => task.update(update) });
    const task = add(options);
    timer.start();
    await clock.advance(250);
    expect(log.filter((line) => !line.includes('first'))).toEqual(expected);
  });
});

it('emits taskUpdated for a new option, a new callback and new data', () => {
  const { add, log } = setup({ watch: ['taskUpdated'] });
  const task = add({ data: { n: 1 } });
  task
    .update({ timeout: 5 })
    .update({ timeout: undefined })
    .update({ callback: noop })
    .update({ data: { n: 1 } });
  expect(log).toHaveLength(4);
});

it('waits with `completed` for a task that has become monitored, and not for one that has gone', async () => {
  const { timer, clock, add, log } = setup({ watch: ['completed'] });
  add({ totalRuns: 1 });
  add({ id: 'b', totalRuns: 2, monitored: false }).update({ monitored: true });
  add({ id: 'c', totalRuns: 3, monitored: false });
  add({ id: 'd' }).update({ monitored: false });
  add({ id: 'e' });
  timer.start().remove('e').remove('d');
  await clock.advance(500);
  expect(log).toEqual(['completed at 200']);
});

it('keeps a task from another timer until its runs have ended, but lets it back into its own', async () => {
  const [first, second] = [setup(), setup()];
  const task = first.add({ callback: () => first.wait(50) });
  task.runNow();
  first.timer.remove(task);
  expectRefusal(() => second.timer.add(task), 'INVALID_OPTION', 'Task "a": it is in another timer');
  first.timer.add(task).remove(task);
  await first.clock.advance(50);
  expect(second.timer.add(task).tasks).toEqual([task]);
});

it('completes a task at once that joins a running timer with no runs left', () => {
  const { timer, log } = setup({ watch: ['taskAdded', 'taskCompleted'] });
  timer.start().add(new Task({ id: 'a', callback: noop }).complete());
  expect(log).toEqual(['taskAdded a at 0', 'taskCompleted a at 0']);
});

it('keeps its counts through an update outside a timer, and runs nowhere meanwhile', async () => {
  const { timer, clock, add } = setup();
  const task = add();
  timer.start();
  await clock.advance(200);
  timer.remove(task);
  task.update({ every: 100 });
  await clock.advance(200);
  expect(task.currentRuns).toBe(2);
});

it('forgets a startDate that is cleared before it has come', async () => {
  const { timer, clock, add } = setup();
  const task = add({ every: 400, startDate: EPOCH + 500, duration: 1000 });
  timer.start();
  task.update({ startDate: null });
  await clock.advance(2000);
  expect(task.starts).toEqual([400, 800]);
});

it('gives each task its own condition, though their source is the same', async () => {
  const { timer, clock, add } = setup();
  const tasks = [true, false].map((answer) => add({ id: String(answer), when: () => answer }));
  timer.start();
  await clock.advance(100);
  expect(tasks.map(({ currentRuns }) => currentRuns)).toEqual([1, 0]);
});

it('drops lastRunAt with the cadence that it belonged to', () => {
  const task = setup().add({ every: 200, lastRunAt: EPOCH });
  expect(task.update({ tickDelay: 2 })).toMatchObject({ tickDelay: 2, every: undefined, lastRunAt: undefined });
});

it('lets a manual run of a completed task go on waiting when complete() is called again', async () => {
  const { timer, clock, add, wait } = setup({ concurrency: 1 });
  const task = add({ delay: 100 });
  add({ id: 'slow', delay: 200, callback: () => wait(300) });
  timer.start();
  await clock.advance(250);
  task.runNow();
  task.complete();
  await clock.advance(300);
  expect(task.starts).toEqual([100, 500]);
});
