// A program that mixes `require` and `import` loads two copies of tickwell. What one has made must work with the other.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { installPacked } from '../support/package.js';

const ENTRIES = ['tickwell', 'tickwell/testing', 'tickwell/extras', 'tickwell/cron'];

let packed;
beforeAll(async () => {
  packed = await installPacked();
});
afterAll(() => packed?.remove());

describe.each([
  ['CJS', 'ESM'],
  ['ESM', 'CJS'],
])('what %s has made, given to %s', (makerFormat, userFormat) => {
  let maker;
  let user;
  beforeAll(async () => {
    [maker, user] = await Promise.all([makerFormat, userFormat].map((format) => packed.load(format, ...ENTRIES)));
    expect(maker.TaskTimer).not.toBe(user.TaskTimer);
  });

  it('is traced, if it is a timer', async () => {
    const clock = new user.ManualClock();
    const timer = new maker.TaskTimer({ interval: 100, clock });
    const lines = [];
    user.trace(timer, (line) => lines.push(line));
    timer.add({ id: 'poll', callback: () => {} }).start();
    await clock.advance(100);
    expect(lines.join('\n')).toMatch(/taskEnd.*poll/);
  });

  it('is added, run, heard, changed and removed, if it is a task', async () => {
    const clock = new user.ManualClock({ wallTime: '2027-02-01T00:00Z' });
    const timer = new user.TaskTimer({ interval: 100, clock });
    const task = new maker.Task({ id: 'poll', every: 200, timeout: 50, callback: () => new Promise(() => {}) });
    const errors = [];
    task.on('taskError', ({ error }) => errors.push([clock.now(), error instanceof maker.TaskTimerError, error.code]));
    timer.add(task).start();
    await clock.advance(300);
    task.update({ schedule: maker.cron('* * * * * *') });
    await clock.advance(800);
    expect(errors).toEqual([
      [250, true, 'TIMEOUT'],
      [1050, true, 'TIMEOUT'],
    ]);
    expect([timer.get('poll') === task, task instanceof user.Task, task.run.number]).toEqual([true, true, 2]);
    expect(timer.remove(task).taskCount).toBe(0);
  });

  it('shows the record of a run that nobody looked at, if it is a task', async () => {
    const clock = new user.ManualClock({ wallTime: 5000 });
    const task = new maker.Task({ id: 'poll', callback: () => 'result' });
    new user.TaskTimer({ interval: 100, clock }).add(task).start();
    await clock.advance(100);
    expect(task.run).toMatchObject({ number: 1, scheduledAt: 5100, startedAt: 5100, result: 'result' });
  });

  it('is retried and aborted, if it is a task', async () => {
    const clock = new user.ManualClock();
    const timer = new user.TaskTimer({ interval: 100, clock, silentErrors: true });
    const callback = ({ run, signal }) =>
      new Promise((_, reject) =>
        run.attempt < 2 ? reject(new Error('boom')) : signal.addEventListener('abort', () => reject(signal.reason)),
      );
    const task = new maker.Task({ id: 'poll', retry: { times: 1, delay: 10 }, callback });
    timer.add(task).start();
    await clock.advance(150);
    await timer.shutdown();
    expect(task.run).toMatchObject({ attempt: 2, aborted: true, error: undefined });
  });

  it('is known for a TaskTimerError, if it is one', () => {
    expect(() => new maker.TaskTimer(0)).toThrow(user.TaskTimerError);
  });
});
