import { describe, expect, it } from 'vitest';
import { extensionOf } from '../../../src/core/timer/extension.js';
import { DAY, EPOCH, eachMultipleOf, HOUR, setup } from '../../support/setup.js';

describe('startDate: new Date()', () => {
  /** The date is taken at 1,000 ms, the task is added `untilAdd` later, and the timer starts `untilStart` after that. */
  const firstRunOf = async (options, { untilAdd = 0, untilStart }) => {
    const { timer, clock, add } = setup();
    if (untilStart === undefined) timer.start();
    await clock.advance(1000);
    const startDate = new Date(clock.wallTime());
    clock.stall(untilAdd);
    const task = add({ ...options, startDate });
    if (untilStart !== undefined) {
      clock.stall(untilStart);
      timer.start();
    }
    const next = task.nextRunAt - EPOCH;
    await clock.advance(100);
    expect(task.starts).toEqual(next < HOUR ? [next] : []);
    return next;
  };

  describe.each([[{ every: '1h' }], [{ every: { min: '1h', max: '2h' } }], [{ cooldown: '1h' }]])(
    'with %j',
    (cadence) => {
      it.each([
        [{ untilAdd: 0 }, 1100],
        [{ untilAdd: 1 }, 1100],
        [{ untilAdd: 50 }, 1100],
        [{ untilStart: 1 }, 1101],
        [{ untilAdd: 1, untilStart: 999 }, 2100],
        [{ untilStart: 60_000 }, 61_100],
      ])('is due on the next tick, though the calendar has moved on: %j', async (waits, time) => {
        expect(await firstRunOf(cadence, waits)).toBe(time);
      });
    },
  );

  it.each([[{ untilAdd: 51 }]])('is a date in the past after longer: %j', async (waits) => {
    expect(await firstRunOf({ every: '1h' }, waits)).toBe(HOUR + 1000);
  });

  it('is due at once from an update too, and then keeps to the date', async () => {
    const { timer, clock, add } = setup();
    const task = add({ every: 1000 });
    timer.start();
    await clock.advance(301);
    task.update({ startDate: EPOCH + 300 });
    await clock.advance(2000);
    expect(task.starts).toEqual([400, 1300, 2300]);
  });

  it('makes the next tick tick 1 of a task that counts ticks', async () => {
    const { timer, clock, add } = setup();
    timer.start();
    await clock.advance(101);
    const task = add({ tickInterval: 3, startDate: EPOCH + 100 });
    await clock.advance(600);
    expect(task.starts).toEqual([400, 700]);
  });
});

describe.each(['every', 'cooldown'])('lastRunAt with %s: 1000', (name) => {
  const startsWith = async (options) => {
    const { timer, clock, add, log } = setup({ watch: ['taskSkipped'] });
    const task = add({ [name]: 1000, ...options });
    timer.start();
    const { remaining } = task;
    await clock.advance(2000);
    expect([remaining, log]).toEqual([task.runs.find(({ reason }) => reason !== 'lead').startedAt - EPOCH, []]);
    return task.starts;
  };

  it.each([
    ['a period after it', { lastRunAt: EPOCH - 700 }, [300, 1300]],
    ['at once if that is now', { lastRunAt: EPOCH - 1000 }, [0, 1000, 2000]],
    ['at once, and once, if that has long passed', { lastRunAt: EPOCH - DAY - 300, catchUp: 'all' }, [0, 1000, 2000]],
    ['as usual if it is null', { lastRunAt: null }, [1000, 2000]],
    ['no sooner than its delay', { lastRunAt: EPOCH - DAY, delay: 400 }, [400, 1400]],
    ['a period after it, if its delay is shorter', { lastRunAt: EPOCH - 400, delay: 100 }, [600, 1600]],
    ['no sooner than its startDate', { lastRunAt: EPOCH - DAY, startDate: EPOCH + 500 }, [500, 1500]],
  ])('has the first run due %s', async (_, options, starts) => {
    expect(await startsWith(options)).toEqual(starts);
  });

  it('is read as any date is, and counts for a task that joins a running timer', async () => {
    const { timer, clock, add } = setup();
    timer.start();
    await clock.advance(5000);
    const task = add({ [name]: 1000, lastRunAt: '2027-02-01T00:00:04.200Z' });
    await clock.advance(500);
    expect([task.starts, task.lastRunAt]).toEqual([[5200], new Date(EPOCH + 4200)]);
  });

  it('counts anew when an update changes it, and not when an update repeats the period', async () => {
    const { timer, clock, add } = setup();
    const task = add({ [name]: 1000, lastRunAt: EPOCH - 500 });
    timer.start();
    await clock.advance(400);
    task.update({ [name]: 1000 });
    await clock.advance(400);
    task.update({ lastRunAt: EPOCH + 700 });
    await clock.advance(1000);
    expect(task.starts).toEqual([500, 1700]);
  });

  it('is used once: not again after a restart, nor when the task comes back', async () => {
    const { timer, clock, add } = setup();
    const task = add({ [name]: 1000, lastRunAt: EPOCH - DAY });
    timer.start();
    await clock.advance(100);
    timer.start();
    await clock.advance(100);
    timer.remove(task).add(task);
    await clock.advance(1000);
    expect(task.starts).toEqual([0, 1200]);
  });

  it('has an overdue run reported if the timer stops before it', () => {
    const { timer, add, log } = setup({ watch: ['taskSkipped'] });
    add({ [name]: 1000, lastRunAt: EPOCH - DAY });
    timer.start().stop();
    expect(log).toEqual(['taskSkipped a cancelled 1 at 0']);
  });
});

it('returns to the times of its startDate after an overdue run', async () => {
  const { timer, clock, add } = setup();
  const task = add({ every: 1000, startDate: EPOCH - DAY + 300, lastRunAt: EPOCH - HOUR });
  timer.start();
  expect(task.nextRuns(3).map((date) => date - EPOCH)).toEqual([0, 300, 1300]);
  await clock.advance(1500);
  expect(task.starts).toEqual([0, 300, 1300]);
});

describe.each([[{ every: 1000 }], [{ cooldown: 1000 }], [{ schedule: eachMultipleOf(1000) }]])(
  'lead with %j',
  (cadence) => {
    const reasonsWith = async (lastRunAt, { joinsLater = false } = {}) => {
      const { timer, clock, add } = setup();
      if (joinsLater) timer.start();
      const task = add({ ...cadence, lead: true, lastRunAt });
      if (!joinsLater) timer.start();
      await clock.advance(500);
      return task.runs.map(({ reason }) => reason);
    };

    it('gives one run at the start if lastRunAt is overdue', async () => {
      expect(await reasonsWith(EPOCH - 2500)).toEqual(['scheduled']);
      expect(await reasonsWith(EPOCH - 2500, { joinsLater: true })).toEqual(['scheduled']);
    });

    it('gives its own run if not', async () => {
      expect(await reasonsWith(EPOCH)).toEqual(['lead']);
    });
  },
);

/** A task whose due time, so many ms after `EPOCH`, is restored before the start. */
function restored(options, due, timerOptions) {
  const world = setup({ watch: ['taskSkipped'], random: () => 0.5, ...timerOptions });
  const task = world.add(options);
  const { restore, progressOf } = extensionOf(world.timer);
  restore(task, { dueAt: EPOCH + due });
  return { ...world, task, progress: () => progressOf(task) };
}

describe.each([
  [{ every: 1000 }],
  [{ cooldown: 1000 }],
  [{ tickInterval: 10 }],
  [{ rate: 1 }],
  [{ delay: 1000 }],
  [{ schedule: { next: (after) => (Math.floor((after - 600) / 1000) + 1) * 1000 + 600 } }],
])('a restored due time, with %j,', (cadence) => {
  it.each([
    [-400, 0],
    [600, 600],
  ])('holds through a second start: %i', async (due, start) => {
    const { timer, clock, task, log, progress } = restored(cadence, due);
    timer.start().start();
    expect(progress().dueAt).toBe(EPOCH + due);
    await clock.advance(start + 100);
    expect([task.starts, log]).toEqual([[start], []]);
  });

  it('holds through a stop, which reports its run', async () => {
    const { timer, clock, task, log } = restored(cadence, -400);
    timer.start().stop().start();
    await clock.advance(100);
    expect([task.starts, log]).toEqual([[0], ['taskSkipped a cancelled 1 at 0']]);
  });

  it('holds while its run waits for a slot, and is used once', async () => {
    const { timer, clock, task, log, add, wait, progress } = restored(cadence, -400, { concurrency: 1 });
    add({ id: 'busy', every: DAY, callback: () => wait(200) }).runNow();
    timer.start();
    await clock.advance(100);
    expect(progress().waitingAt).toBe(cadence.schedule ? EPOCH - 400 : EPOCH);
    timer.start();
    await clock.advance(200);
    timer.start();
    await clock.advance(50);
    expect([task.starts, log, progress().waitingAt]).toEqual([[200], [], undefined]);
  });

  it('is reported as skipped if the stopDate has passed since', async () => {
    const { timer, clock, task, log } = restored({ ...cadence, stopDate: EPOCH - 100 }, -400);
    timer.start();
    await clock.advance(100);
    expect([task.starts, log, task.completed]).toEqual([[], ['taskSkipped a cancelled 1 at 0'], true]);
  });

  it('was never due if it lay beyond a stopDate that has passed', async () => {
    const { timer, clock, task, log } = restored({ ...cadence, stopDate: EPOCH - 500 }, -400);
    timer.start();
    await clock.advance(100);
    expect([task.starts, log, task.completed]).toEqual([[], [], true]);
  });

  it('leaves its run what is left of the jitter, which is not lateness', async () => {
    const { timer, clock, task, log } = restored({ ...cadence, jitter: 800, maxLateness: 100 }, -400);
    timer.start();
    await clock.advance(100);
    timer.start();
    await clock.advance(400);
    expect([task.starts, task.run.scheduledAt, log]).toEqual([[250], EPOCH - 400, []]);
  });

  it('has its run start at once if the jitter is over', async () => {
    const { timer, clock, task } = restored({ ...cadence, jitter: 300 }, -400);
    timer.start();
    await clock.advance(500);
    expect(task.starts).toEqual([0]);
  });
});

describe.each([[{ every: 1000 }], [{ tickInterval: 10 }], [{ rate: 1 }]])(
  'a restart within the jitter of %j',
  (cadence) => {
    it.each([
      [800, -400, [-400, 600, 1600]],
      [1800, -1400, [-1400, -400, 600, 1600]],
    ])('loses no time and moves none: jitter %i, due at %i', async (jitter, due, times) => {
      const { timer, clock, task } = restored({ ...cadence, jitter }, due);
      timer.start();
      await clock.advance(2550);
      expect(task.runs.map(({ scheduledAt }) => scheduledAt - EPOCH)).toEqual(times);
    });
  },
);

it.each([[{ every: 1000 }], [{ cooldown: 1000 }], [{ schedule: eachMultipleOf(1000) }]])(
  'runs %j for an overdue lastRunAt after start(); start()',
  async (cadence) => {
    const { timer, clock, add, log } = setup({ watch: ['taskSkipped'] });
    const task = add({ ...cadence, lead: true, lastRunAt: EPOCH - 1000 });
    timer.start().start();
    await clock.advance(500);
    expect([task.starts, log]).toEqual([[0], []]);
  },
);

it("keeps the rest of a catchUp: 'all' through a second start", async () => {
  const { timer, clock, add, wait, log } = setup({ watch: ['taskSkipped'] });
  const schedule = eachMultipleOf(1000);
  const task = add({ schedule, catchUp: 'all', lastRunAt: EPOCH - 4000, callback: () => wait(100) });
  timer.start();
  await clock.advance(150);
  timer.start();
  await clock.advance(500);
  expect([task.runs.map(({ scheduledAt }) => scheduledAt - EPOCH), log]).toEqual([[-3000, -2000, -1000, 0], []]);
});

it.each([
  [-DAY, [0]],
  [0, [0]],
  [50, [0, 50]],
])('adds a lead run to an at of %i ms only if that is still to come', async (at, starts) => {
  const { timer, clock, add } = setup();
  const before = add({ at: EPOCH + at, lead: true });
  timer.start();
  const after = add({ id: 'b', at: EPOCH + at, lead: true });
  await clock.advance(500);
  expect([before.starts, after.starts]).toEqual([starts, starts]);
});

it('forgets a carried due time when the task is removed, so it cannot hold up another cadence', async () => {
  const { timer, clock, add } = setup();
  const task = add({ every: '1h', lastRunAt: EPOCH });
  timer.start().remove(task);
  timer.add(task.update({ delay: 500 }));
  await clock.advance(1000);
  expect(task.starts).toEqual([500]);
});
