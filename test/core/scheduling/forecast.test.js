import { describe, expect, it, vi } from 'vitest';
import { Task } from '../../../src/index.js';
import { EPOCH, eachMultipleOf, fail, noop, setup } from '../../support/setup.js';

const offsets = (dates) => dates.map((date) => date - EPOCH);

describe('remaining', () => {
  /** What it reads before the start, at 330 ms, after a pause of 200 ms, and after a stop. */
  it.each([
    [{ tickInterval: 5 }, [null, 170, 170, null]],
    [{ every: 950 }, [null, 670, 670, null]],
    [{ cooldown: 250 }, [null, 220, 220, null]],
    [{ rate: 1 }, [null, 770, 770, null]],
    [{ delay: 600 }, [null, 270, 270, null]],
    [{ at: EPOCH + 650 }, [650, 320, 120, null]],
    [{ at: EPOCH + 450 }, [450, 120, 0, null]],
    [{ schedule: eachMultipleOf(1000) }, [1000, 670, 470, null]],
  ])('of %j stands still in a pause, unless the task follows the calendar', async (cadence, expected) => {
    const { timer, clock, add } = setup();
    const task = add(cadence);
    const readings = [task.remaining];
    timer.start();
    await clock.advance(330);
    readings.push(task.remaining);
    timer.pause();
    await clock.advance(200);
    readings.push(task.remaining, timer.stop() && task.remaining);
    expect(readings).toEqual(expected);
  });

  it.each([[{}], [{ every: 200 }], [{ delay: 200 }], [{ at: EPOCH + 200 }]])(
    'of %j is 0 while it is overdue',
    (cadence) => {
      const { timer, clock, add } = setup();
      const task = add(cadence);
      timer.start();
      clock.stall(1000);
      expect(task.remaining).toBe(0);
    },
  );

  it('is null when no run is to come', async () => {
    const { timer, clock, add } = setup();
    const tasks = [
      add({ id: 'disabled', enabled: false }),
      add({ id: 'used up', totalRuns: 1 }),
      add({ id: 'ran', delay: 100 }),
      add({ id: 'completed' }).complete(),
      add({ id: 'removed', at: EPOCH + 500 }),
      add({ id: 'stops first', every: 500, stopDate: EPOCH + 500 }),
      add({ id: 'ends first', every: 500, duration: 499 }),
      new Task({ id: 'in no timer', at: EPOCH + 500, callback: noop }),
    ];
    timer.start().remove('removed');
    await clock.advance(150);
    expect(tasks.filter(({ remaining }) => remaining !== null).map(({ id }) => id)).toEqual([]);
  });

  it('is the next period from within a callback, but unknown while a cooldown waits for its run', async () => {
    const { timer, clock, add, log, note } = setup();
    const callback = ({ id, remaining }) => note(`${id} ${remaining}`);
    add({ id: 'every', every: 300, callback });
    add({ id: 'cooldown', cooldown: 300, callback });
    timer.start();
    await clock.advance(300);
    expect(log).toEqual(['every 300 at 300', 'cooldown null at 300']);
  });

  it("is 0 for a tick listener on the task's own tick", async () => {
    const { timer, clock, add, log, note } = setup();
    const task = add({ tickInterval: 2 });
    timer.on('tick', () => note(task.remaining)).start();
    await clock.advance(300);
    expect(log).toEqual(['100 at 100', '0 at 200', '100 at 300']);
  });

  it('counts to the end of a backoff, and to a startDate', async () => {
    const { timer, clock, add } = setup({ silentErrors: true });
    const resting = { backoff: () => 450, callback: fail };
    add({ ...resting });
    add({ id: 'b', ...resting, schedule: eachMultipleOf(110) });
    add({ id: 'c', every: 200, startDate: EPOCH + 1000 });
    timer.start();
    await clock.advance(150);
    const first = timer.get('b').starts[0];
    expect(timer.tasks.map(({ remaining }) => remaining)).toEqual([450, first + 550 - 150, 850]);
  });
});

it('knows no date in a pause, but for the calendar', async () => {
  const { timer, add } = setup();
  const tasks = [add({ every: 500 }), add({ id: 'b', at: EPOCH + 500 })];
  timer.start().pause();
  expect(tasks.map(({ nextRunAt }) => nextRunAt)).toEqual([null, new Date(EPOCH + 500)]);
});

it('lists no more runs than are asked for, or left', async () => {
  const { timer, clock, add } = setup();
  const task = add({ every: 200, totalRuns: 4 });
  timer.start();
  await clock.advance(250);
  expect([0, 2, 10_000].map((count) => offsets(task.nextRuns(count)))).toEqual([[], [400, 600], [400, 600, 800]]);
});

it('knows only the next run of a range, and uses up no chance to look', () => {
  const random = vi.fn(() => 1);
  const { timer, add } = setup({ random });
  const drawn = add({ every: { min: 200, max: 600 } });
  const undrawn = add({ id: 'b', delay: { min: 200, max: 600 }, startDate: EPOCH + 1000 });
  timer.start();
  random.mockClear();
  expect([offsets(drawn.nextRuns(5)), offsets(undrawn.nextRuns(5))]).toEqual([[600], [1200]]);
  expect(random).not.toHaveBeenCalled();
});

it('lists the runs after a backoff, and none for a date within it', async () => {
  const { timer, add } = setup({ silentErrors: true });
  const failing = { backoff: () => 450, callback: fail };
  const tasks = [
    add({ every: 200, ...failing }),
    add({ id: 'b', at: EPOCH + 449, ...failing }),
    add({ id: 'c', at: EPOCH + 450, ...failing }),
  ];
  timer.start();
  for (const task of tasks) await task.runNow();
  expect(tasks.map((task) => offsets(task.nextRuns(3)))).toEqual([[600, 800, 1000], [], [450]]);
});

it('knows the first run of a task that waits for its startDate', () => {
  const { timer, add } = setup();
  const task = add({ every: 500, delay: 200, startDate: EPOCH + 1000 });
  timer.start();
  expect(offsets(task.nextRuns(2))).toEqual([1200, 1700]);
});

it('ends the list of next runs at the last date there is', () => {
  const { timer, add } = setup();
  const task = add({ every: 8e15 });
  timer.start();
  expect(task.nextRuns(5)).toEqual([new Date(EPOCH + 8e15)]);
});
