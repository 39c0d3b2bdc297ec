import { describe, expect, it } from 'vitest';
import { Task } from '../../../src/index.js';
import { EPOCH, expectRefusal, fail, noop, setup } from '../../support/setup.js';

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
