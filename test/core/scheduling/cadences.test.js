import { describe, expect, it, vi } from 'vitest';
import { DAY, EPOCH, setup } from '../../support/setup.js';

const sequence =
  (...values) =>
  () =>
    values.shift() ?? 0;

describe('the times of runs, on a 100 ms timer', () => {
  it.each([
    [{ totalRuns: 3 }, [100, 200, 300]],
    [{ tickInterval: 3 }, [300, 600, 900]],
    [{ tickInterval: 3, tickDelay: 2 }, [500, 800]],
    [{ tickDelay: 8 }, [900, 1000]],
    [{ every: 150, totalRuns: 4 }, [200, 300, 500, 600]],
    [{ every: '0.4s', delay: 50 }, [100, 500, 900]],
    [{ every: 400, lead: true }, [0, 400, 800]],
    [{ cooldown: 250 }, [300, 550, 800]],
    [{ cooldown: 400, delay: 0 }, [100, 500, 900]],
    [{ delay: 250 }, [300]],
    [{ rate: 2.5 }, [100, 500, 900]],
    [{ rate: '2.5' }, [100, 500, 900]],
    [{ rate: 20, delay: 850 }, [900, 900, 1000, 1000]],
    [{ rate: 20, duration: 290 }, [100, 100, 200, 200]],
    [{ at: EPOCH + 250 }, [250]],
    [{ at: EPOCH - DAY }, [0]],
    [{ every: 300, startDate: EPOCH + 250 }, [300, 600, 900]],
    [{ tickInterval: 3, startDate: EPOCH + 200 }, [400, 700, 1000]],
    [{ tickInterval: 3, startDate: EPOCH + 250, tickDelay: 1 }, [600, 900]],
    [{ tickInterval: 3, startDate: EPOCH }, [300, 600, 900]],
    [{ tickInterval: 4, startDate: EPOCH - 150 }, [200, 600, 1000]],
    [{ cooldown: 400, startDate: EPOCH + 500 }, [500, 900]],
    [{ every: 200, stopDate: EPOCH + 600 }, [200, 400]],
    [{ every: 200, duration: 600 }, [200, 400, 600]],
    [{ every: 200, delay: 300, duration: 350 }, [300, 500]],
    [{ lead: true, tickInterval: 9, startDate: EPOCH + 100 }, [900]],
    [{ lead: true, totalRuns: 2 }, [0, 100]],
  ])('%j', async (options, expected) => {
    const { timer, clock, add, log } = setup({ watch: ['taskSkipped'] });
    const task = add(options);
    timer.start();
    const forecast = task.nextRuns(20).map((date) => date - EPOCH);
    await clock.advance(1000);
    expect(task.starts).toEqual(expected);
    expect(log).toEqual([]);
    if (options.at < EPOCH) return;
    const scheduled = expected.filter((time) => time > 0).slice(0, options.cooldown ? 1 : undefined);
    expect(forecast.filter((time) => time <= 1000)).toEqual(scheduled);
  });
});

it("keeps a task that joins late on the timer's grid, once its tickDelay has passed", async () => {
  const { timer, clock, add } = setup();
  timer.start();
  await clock.advance(450);
  const plain = add({ tickInterval: 3 });
  const delayed = add({ id: 'b', tickInterval: 3, tickDelay: 4 });
  const timed = add({ id: 'c', every: 300 });
  await clock.advance(650);
  expect([plain.starts, delayed.starts, timed.starts]).toEqual([[600, 900], [1000], [800, 1100]]);
});

it('runs tick listeners first, then tasks in the order they were added', async () => {
  const { timer, clock, add, log } = setup({ watch: ['tick', 'task'] });
  add({ id: 'a' });
  add({ id: 'b', every: 200 });
  add({ id: 'c', tickInterval: 2 });
  timer.start();
  await clock.advance(200);
  expect(log.slice(2)).toEqual(['tick 2 at 200', 'task a at 200', 'task b at 200', 'task c at 200']);
});

it('keeps the period of `every` when the interval changes', async () => {
  const { timer, clock, add } = setup();
  const task = add({ every: 500 });
  timer.start();
  await clock.advance(600);
  timer.interval = 20;
  await clock.advance(900);
  expect(task.starts).toEqual([500, 1000, 1500]);
});

it('never lets the rounding of fractions add up', async () => {
  const { timer, clock, add } = setup({ interval: 1000 / 60, maxCatchUp: 0 });
  const task = add({ every: 1000 / 30 });
  timer.start();
  clock.stall(30 * DAY);
  await clock.advance(1001);
  expect(task.stats.runs + task.stats.skipped).toBe(30 * (30 * 86_400 + 1));
});

it("runs `every: '30d'` once, after that long", async () => {
  const { timer, clock, add } = setup({ interval: '1h' });
  const task = add({ every: '30d' });
  timer.start();
  clock.stall(29 * DAY);
  await clock.advance(2 * DAY);
  expect(task.starts).toEqual([30 * DAY]);
});

it('counts a cooldown from the end of the last run, be it a manual one', async () => {
  const { timer, clock, add, wait } = setup();
  const task = add({ cooldown: 200, callback: () => wait(250) });
  timer.start();
  await clock.advance(1100);
  task.runNow();
  expect(task.nextRunAt).toBeNull();
  await clock.advance(500);
  expect(task.starts).toEqual([200, 650, 1100, 1550]);
  expect(task.stats.skipped).toBe(0);
});

it.each([
  ['every', [200, 800, 1200]],
  ['cooldown', [200, 800, 1200]],
  ['delay', [200]],
])('draws a random %s anew each time', async (name, expected) => {
  const { timer, clock, add } = setup({ random: sequence(0, 1, 0.5) });
  const task = add({ [name]: { min: 200, max: 600 } });
  timer.start();
  await clock.advance(1200);
  expect(task.starts).toEqual(expected);
});

describe('dates', () => {
  it('has the next run in 4 days when a weekly task started 10 days ago', () => {
    const { timer, add } = setup();
    const task = add({ every: '7d', startDate: EPOCH - 10 * DAY });
    timer.start();
    expect(task.nextRunAt).toEqual(new Date(EPOCH + 4 * DAY));
  });

  it('completes at a stopDate that falls between two runs', async () => {
    const { timer, clock, add, log } = setup({ watch: ['task', 'taskCompleted', 'taskSkipped'] });
    add({ tickInterval: 10, stopDate: EPOCH + 1550 });
    timer.start();
    await clock.advance(3000);
    expect(log).toEqual(['task a at 1000', 'taskCompleted a at 1550']);
  });

  it.each([[{}], [{ every: 100 }]])(
    'cancels the runs that a stall has pushed past the stopDate: %j',
    async (cadence) => {
      const { timer, clock, add, log } = setup({ watch: ['task', 'taskCompleted', 'taskSkipped'] });
      add({ ...cadence, stopDate: EPOCH + 400 });
      timer.start();
      clock.stall(1000);
      await clock.advance(0);
      expect(log).toEqual(['taskSkipped a cancelled 3 at 1000', 'taskCompleted a at 1000']);
    },
  );

  it('lets a startDate come during a pause, and a duration stand still', async () => {
    const { timer, clock, add } = setup();
    const dated = add({ every: 1000, startDate: EPOCH + 500 });
    const limited = add({ id: 'b', duration: 300 });
    timer.start().pause();
    await clock.advance(2000);
    timer.resume();
    await clock.advance(1000);
    expect(dated.starts).toEqual([2100, 2500]);
    expect(dated.runs[0].missed).toBe(1);
    expect(limited.starts).toEqual([2100, 2200, 2300]);
  });
});

describe('catch-up, after a stall of 550 ms', () => {
  const stalled = async (options, timerOptions) => {
    const { timer, clock, add, log, wait } = setup({ watch: ['taskSkipped'], ...timerOptions });
    const ticks = [];
    const task = add({ ...options, callback: () => ticks.push(timer.tickCount) && options.data && wait(options.data) });
    timer.start();
    clock.stall(550);
    await clock.advance(49);
    return { task, ticks, log, runs: task.runs.map((run) => [run.scheduledAt - EPOCH, run.missed]) };
  };

  it("'all' runs each", async () => {
    expect(await stalled({ every: 200, catchUp: 'all' })).toMatchObject({
      ticks: [2, 4],
      runs: [
        [200, 0],
        [400, 0],
      ],
      log: [],
    });
  });

  it("'latest' runs the newest, for them all", async () => {
    expect(await stalled({ catchUp: 'latest' })).toMatchObject({
      ticks: [5],
      runs: [[500, 4]],
      log: ['taskSkipped a late 4 at 550'],
    });
  });

  it('runs a task that was due in dropped ticks once, on the first tick delivered', async () => {
    expect(await stalled({ tickInterval: 2 }, { maxCatchUp: 0 })).toMatchObject({ ticks: [5], runs: [[400, 1]] });
    expect(await stalled({}, { maxCatchUp: 1 })).toMatchObject({
      ticks: [4, 5],
      runs: [
        [400, 3],
        [500, 0],
      ],
    });
  });

  it("'all' runs five overdue async runs one after another", async () => {
    const { task, log } = await stalled({ data: 5 });
    expect(task.starts).toEqual([550, 555, 560, 565, 570]);
    expect(log).toEqual([]);
  });

  it('skips what is later than maxLateness', async () => {
    const { ticks, log } = await stalled({ maxLateness: 200 });
    expect(ticks).toEqual([4, 5]);
    expect(log).toEqual(Array(3).fill('taskSkipped a late 1 at 550'));
  });

  it("releases the newest tick's share of a rate, or under 'all' every share", async () => {
    expect(await stalled({ rate: 20 })).toMatchObject({
      ticks: [5, 5],
      runs: [
        [500, 8],
        [500, 0],
      ],
      log: ['taskSkipped a late 8 at 550'],
    });
    expect((await stalled({ rate: 20, catchUp: 'all' })).ticks).toEqual([1, 1, 2, 2, 3, 3, 4, 4, 5, 5]);
  });
});

it("still runs a 'latest' task on a timer that stays behind", async () => {
  const { timer, clock, add } = setup();
  const task = add({ catchUp: 'latest' });
  timer.on('tick', () => clock.stall(150)).start();
  await clock.advance(5000);
  expect(task.starts.length).toBeGreaterThan(4);
});

it('lets at most maxCatchUp + 1 overdue runs wait', async () => {
  const { timer, clock, add, wait } = setup({ maxCatchUp: 2 });
  const task = add({ callback: () => wait(10_000) });
  timer.start();
  for (let round = 0; round < 3; round++) {
    clock.stall(300);
    await clock.advance(0);
  }
  expect(task.stats).toMatchObject({ runs: 1, skipped: 5 });
});

it.each([
  [{}, 'every tick'],
  [{ tickInterval: 5, tickDelay: 1 }, 'every 5 ticks, after 1 tick'],
  [{ every: '5s' }, 'every 5 seconds'],
  [{ every: '1h' }, 'every hour'],
  [{ every: '90m' }, 'every 1 hour 30 minutes'],
  [{ every: { min: '1s', max: '5s' } }, 'every 1 second to 5 seconds'],
  [{ cooldown: { max: '2m' } }, 'up to 2 minutes after each run'],
  [{ rate: 1 }, 'once a second'],
  [{ rate: 50 }, '50 times a second'],
  [{ rate: Infinity }, 'back to back'],
  [{ delay: 250 }, 'once after 250 ms'],
  [{ at: EPOCH }, 'once at 2027-02-01T00:00:00.000Z'],
  [{ schedule: { next: () => null } }, 'on a schedule'],
])('describes %j as "%s"', (options, description) => {
  expect(setup().add(options).description).toBe(description);
});

describe('every, drawn from a range', () => {
  it.each([
    [1000, 5],
    [DAY, 432_000],
  ])('counts the runs of a stall of %i ms as %i, and keeps its pace', async (stall, due) => {
    const { timer, clock, add } = setup({ random: () => 0.5, maxCatchUp: 0 });
    const task = add({ every: { min: 100, max: 300 } });
    timer.start();
    clock.stall(stall);
    await clock.advance(400);
    expect(task.starts).toEqual([stall, stall + 200, stall + 400]);
    expect(task.runs[0].missed).toBe(due - 1);
  });

  it('has the interval as its least, unless it names one', async () => {
    const { timer, clock, add } = setup({ random: () => 0.5 });
    const task = add({ every: { max: 500 } });
    timer.start();
    await clock.advance(600);
    expect(task.starts).toEqual([300, 600]);
  });

  it('draws by Math.random, unless the timer has a source of its own', () => {
    vi.spyOn(Math, 'random').mockReturnValue(0.5);
    const { timer, add } = setup();
    const task = add({ every: { min: 100, max: 900 } });
    timer.start();
    expect(task.remaining).toBe(500);
  });
});

it.each([
  ['all', { runs: 2, skipped: 0 }],
  ['latest', { runs: 1, skipped: 1 }],
])("with catchUp: '%s', the overdue runs of `every` that find the lane busy give %j", async (catchUp, stats) => {
  const { timer, clock, add, wait } = setup({ maxCatchUp: 1 });
  const task = add({ every: 100, catchUp, callback: () => wait(10) });
  timer.start();
  clock.stall(200);
  await clock.advance(50);
  expect(task.stats).toMatchObject(stats);
});

it.each([
  [{ every: 300 }, 500],
  [{ tickInterval: 2 }, 400],
])('runs %j first at %i ms, when a listener of tick 2 adds it', async (cadence, first) => {
  const { timer, clock, add } = setup();
  timer.on('tick', ({ tick }) => tick === 2 && add(cadence)).start();
  await clock.advance(550);
  expect(timer.get('a').starts).toEqual([first]);
});

it('runs a task on this very tick when a tick listener gives it a cadence that has the tick', async () => {
  const { timer, clock, add } = setup();
  const task = add({ tickInterval: 9 });
  timer.on('tick', ({ tick }) => tick === 2 && task.update({ tickInterval: 2 })).start();
  await clock.advance(400);
  expect(task.starts).toEqual([200, 400]);
});

it('does not run a task twice on a tick when its own callback gives it a cadence that has the tick', async () => {
  const { timer, clock, add, log } = setup({ watch: ['taskSkipped'] });
  const task = add({ tickInterval: 2, callback: (self) => self.update({ tickInterval: 1 }) });
  timer.start();
  await clock.advance(300);
  expect([task.starts, log]).toEqual([[200, 300], []]);
});
