import { describe, expect, it } from 'vitest';
import { EPOCH, eachMultipleOf, setup } from '../../support/setup.js';

describe.each([
  ['at', { at: EPOCH + 50 }],
  ['schedule', { schedule: eachMultipleOf(400), totalRuns: 1 }],
  ['cooldown', { cooldown: 50, lastRunAt: EPOCH, totalRuns: 1 }],
])('after a stall, an overdue run by %s', (_, cadence) => {
  const whenFirstCalls = async (method) => {
    const world = setup({ interval: '1h', watch: ['task', 'taskSkipped'] });
    world.add({ id: 'first', at: EPOCH + 10, callback: () => world.timer[method]() });
    world.add({ id: 'second', ...cadence });
    world.timer.start();
    world.clock.stall(500);
    await world.clock.advance(200);
    return world;
  };

  it('waits out the pause that an earlier one began', async () => {
    const { timer, clock, log, host } = await whenFirstCalls('pause');
    expect([log, host.pending]).toEqual([['task first at 500'], 0]);
    timer.resume();
    await clock.advance(0);
    expect(log.slice(1)).toEqual(['task second at 700']);
  });

  it('is reported if an earlier one stops the timer', async () => {
    expect((await whenFirstCalls('stop')).log).toEqual(['task first at 500', 'taskSkipped second cancelled 1 at 500']);
  });
});

it('runs overdue tasks in the order of their dates, and those of one date in the order they were added', async () => {
  const { timer, clock, add, log } = setup({ watch: ['task'] });
  for (const [id, ms] of Object.entries({ a: 30, b: 10, c: 30, d: 20 })) add({ id, at: EPOCH + ms });
  timer.start();
  timer.get('a').update({ at: EPOCH + 30 });
  clock.stall(50);
  await clock.advance(0);
  expect(log).toEqual([...'bdac'].map((id) => `task ${id} at 50`));
});

it('does not run an overdue task that an earlier one has put off or removed', async () => {
  const { timer, clock, add } = setup();
  add({
    at: EPOCH + 10,
    callback: () =>
      timer
        .remove('c')
        .get('b')
        .update({ at: EPOCH + 90 }),
  });
  const others = ['b', 'c'].map((id) => add({ id, at: EPOCH + 10 }));
  timer.start();
  await clock.advance(200);
  expect(others.map(({ starts }) => starts)).toEqual([[90], []]);
});

it('lets the event loop turn between the runs of a task that names a past date each time', async () => {
  const { timer, clock, add, log, note } = setup({ watch: ['task'] });
  add({
    at: EPOCH,
    totalRuns: 2,
    callback: (task) => [task.update({ at: EPOCH }), clock.sleep(0, () => note('turn'))],
  });
  timer.start();
  await clock.advance(0);
  expect(log).toEqual(['task a at 0', 'turn at 0', 'task a at 0', 'turn at 0']);
});

it('runs a task on time that is added after a jump of the calendar, before the timer has noticed it', async () => {
  const { timer, clock, add } = setup({ interval: '1h' });
  add({ id: 'gone', at: EPOCH + 5000 });
  add({ id: 'far', at: EPOCH + 9000 });
  timer.start().remove('gone');
  clock.jump(7000);
  const task = add({ at: EPOCH + 7050 });
  await clock.advance(100);
  expect(task.starts).toEqual([50]);
});

it('reports no run for a date that had not come when its task left', () => {
  const { timer, add, log } = setup({ watch: ['taskSkipped'] });
  add({ at: EPOCH + 1 });
  add({ id: 'due', at: EPOCH });
  timer.start().stop();
  expect(log).toEqual(['taskSkipped due cancelled 1 at 0']);
});

it('closes no window, and keeps no host timer, during a pause that a callback began', async () => {
  const { timer, clock, add, host, log } = setup({ watch: ['taskCompleted'] });
  add({ at: EPOCH + 10, callback: () => timer.pause() });
  add({ id: 'b', stopDate: EPOCH + 10 });
  timer.start();
  await clock.advance(100);
  expect([log, host.pending]).toEqual([['taskCompleted a at 10'], 0]);
});

it('reads the calendar anew for a task that gets the first date, if it was added before the task that has it', async () => {
  const { timer, clock, add } = setup({ interval: '1h' });
  const early = add({ id: 'early', every: '1h' });
  add({ id: 'late', at: EPOCH + 5000 });
  timer.start();
  clock.jump(300);
  early.update({ at: EPOCH + 5000 });
  await clock.advance(5000);
  expect(early.starts).toEqual([4700]);
});
