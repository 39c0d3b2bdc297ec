import { describe, expect, it, vi } from 'vitest';
import { cron } from '../../../../src/add-ons/cron/index.js';
import { DAY, EPOCH, eachMultipleOf, fail, HOSTS, HOUR, MINUTE, never, noop, setup } from '../../../support/setup.js';

const utc = (pattern) => cron(pattern, { timezone: 'UTC' });
const slow = (options) => setup({ interval: '1h', watch: ['taskSkipped', 'clockJump'], ...options });
const scheduled = (task) => task.runs.map((run) => [run.scheduledAt - EPOCH, run.missed]);

it.each(HOSTS)('runs once per slot, between ticks, on a host that wakes %s', async (_, distort) => {
  const { timer, clock, add, host } = slow({ distort });
  const task = add({ schedule: utc('*/2 * * * * *') });
  timer.start();
  await clock.advance(6500);
  expect(task.starts).toEqual([2000, 4000, 6000].map((time) => time + Math.max(0, distort(100) - 100)));
  expect(host.most).toBe(1);
});

it("runs an hourly UTC job every hour across the host's clock change", async () => {
  vi.stubEnv('TZ', 'Australia/Sydney');
  const { timer, clock, add } = slow({ wallTime: '2027-04-03T13:30Z' });
  const task = add({ schedule: utc('0 * * * *') });
  timer.start();
  await clock.advance(5 * HOUR);
  expect(task.starts).toEqual([0.5, 1.5, 2.5, 3.5, 4.5].map((hours) => hours * HOUR));
});

it('runs a weekly job once, late, when the thread is blocked across its slot', async () => {
  const { timer, clock, add } = slow({ wallTime: EPOCH - 1000 });
  const task = add({ schedule: utc('0 0 * * mon') });
  timer.start();
  clock.stall(3000);
  await clock.advance(MINUTE);
  expect([task.starts, scheduled(task)]).toEqual([[3000], [[0, 0]]]);
});

describe.each([
  ['stands still', 'jump'],
  ['runs on', 'stall'],
])('when the machine sleeps from 08:00 to 10:00 and monotonic time %s', (_, sleep) => {
  it('runs the job for 10:30 on time, and the one for 09:00 on waking', async () => {
    const { timer, clock, add, log } = slow({ wallTime: EPOCH + 8 * HOUR });
    const tasks = ['30 10 * * *', '0 9 * * *'].map((pattern) => add({ id: pattern, schedule: utc(pattern) }));
    timer.start();
    clock[sleep](2 * HOUR);
    await clock.advance(HOUR);
    expect(tasks.map(({ runs }) => runs.map((run) => run.startedAt - EPOCH))).toEqual([
      [10.5 * HOUR],
      [10 * HOUR + (sleep === 'jump' ? 10_000 : 0)],
    ]);
    expect(log).toEqual(sleep === 'jump' ? [`clockJump ${2 * HOUR} at 10000`] : []);
  });
});

describe('when the calendar jumps', () => {
  it('a day ahead, a per-minute job runs once and reports the rest', async () => {
    const { timer, clock, add, log } = slow();
    const task = add({ schedule: utc('* * * * *') });
    timer.start();
    clock.jump(DAY);
    await clock.advance(30_000);
    expect(scheduled(task)).toEqual([[DAY, 1000]]);
    expect(log).toEqual([`clockJump ${DAY} at 10000`, 'taskSkipped a late 1000 at 10000']);
  });

  it.each([
    ['latest', '* * * * * *', 1, '2037-02-01T00:00:01Z'],
    ['all', '* * * * * *', 1001, '2037-02-01T00:00:01Z'],
    ['all', '* * * * 3 *', 1001, '2036-03-31T23:59:59Z'],
  ])('ten years ahead, the work is bounded: %s of %s', async (catchUp, pattern, runs, newest) => {
    const { timer, clock, add } = slow({ interval: 1000 });
    const next = vi.fn(utc(pattern).next);
    const task = add({ schedule: { next }, catchUp });
    timer.on('tick', () => {}).start();
    clock.jump(3653 * DAY);
    await clock.advance(1000);
    expect(task.runs.map((run) => run.scheduledAt)).toEqual(
      Array.from({ length: runs }, (_, index) => Date.parse(newest) - (runs - 1 - index) * 1000),
    );
    expect(next.mock.calls.length).toBeLessThan(runs * 50 + 2000);
  });

  it('back a little, nothing that was served runs again, even after a restart', async () => {
    const { timer, clock, add } = slow();
    const task = add({ schedule: utc('* * * * *') });
    timer.start();
    await clock.advance(2 * MINUTE);
    clock.jump(-2 * MINUTE);
    await clock.advance(1.5 * MINUTE);
    timer.start();
    await clock.advance(1.5 * MINUTE);
    expect(scheduled(task)).toEqual([1, 2, 3].map((minutes) => [minutes * MINUTE, 0]));
  });

  it('back by over three hours, schedules start over, and timer time goes on', async () => {
    const { timer, clock, add } = slow({ interval: '1m' });
    const task = add({ schedule: utc('* * * * *') });
    const timed = add({ id: 'b', every: '1m' });
    timer.start();
    await clock.advance(MINUTE);
    clock.jump(-DAY);
    await clock.advance(MINUTE);
    expect(scheduled(task)).toEqual([
      [MINUTE, 0],
      [2 * MINUTE - DAY, 0],
    ]);
    expect(timed.starts).toEqual([MINUTE, 2 * MINUTE]);
  });

  it('by a second or less, there is no event, and no run is early', async () => {
    const { timer, clock, add, log } = slow();
    const task = add({ at: EPOCH + 5000 });
    timer.start();
    clock.jump(-1000);
    await clock.advance(MINUTE);
    expect([task.starts, log]).toEqual([[6000], []]);
  });
});

describe('what passes while the timer does not run', () => {
  const runsAfter = async (halt, go, options, timerOptions) => {
    const { timer, clock, add, wait } = slow(timerOptions);
    const task = add({ schedule: utc('* * * * *'), callback: () => wait(10), ...options });
    timer.start()[halt]();
    await clock.advance(5.5 * MINUTE);
    timer[go]();
    await clock.advance(1000);
    return scheduled(task).map(([time, missed]) => [time / MINUTE, missed]);
  };

  it('is missed after a pause', async () => {
    expect(await runsAfter('pause', 'resume')).toEqual([[5, 4]]);
    expect(await runsAfter('pause', 'resume', { catchUp: 'all' })).toEqual(
      [1, 2, 3, 4, 5].map((minute) => [minute, 0]),
    );
    expect(await runsAfter('pause', 'resume', { catchUp: 'all' }, { maxCatchUp: 1 })).toEqual([
      [4, 3],
      [5, 0],
    ]);
    expect(await runsAfter('pause', 'resume', { maxLateness: '10s' })).toEqual([]);
  });

  it('is not missed after a stop, even with lastRunAt', async () => {
    expect(await runsAfter('stop', 'start', { lastRunAt: EPOCH })).toEqual([]);
  });

  it('is missed after a stop that came before the run for an overdue lastRunAt', async () => {
    expect(await runsAfter('stop', 'start', { lastRunAt: EPOCH - HOUR })).toEqual([[5, 64]]);
  });

  it('is missed at the first start if it came after lastRunAt', async () => {
    const { timer, clock, add } = slow();
    const owed = add({ schedule: utc('0 9 * * *'), lastRunAt: EPOCH - 3 * DAY + 9 * HOUR });
    const fresh = add({ id: 'b', schedule: utc('0 9 * * *'), lastRunAt: EPOCH - DAY + 9 * HOUR });
    timer.start();
    await clock.advance(0);
    expect([scheduled(owed), scheduled(fresh)]).toEqual([[[-15 * HOUR, 1]], []]);
  });
});

it('applies windows and run controls', async () => {
  const { timer, clock, add, log } = slow({ watch: ['task', 'taskSkipped', 'taskError', 'taskCompleted'] });
  const task = add({
    schedule: utc('* * * * * *'),
    startDate: EPOCH + 2000,
    stopDate: EPOCH + 5000,
    timeout: 1500,
    callback: never,
  });
  expect(task.nextRuns(9).map((date) => date - EPOCH)).toEqual([2000, 3000, 4000]);
  timer.start();
  await clock.advance(9000);
  expect(log).toEqual([
    'task a at 2000',
    'taskSkipped a overlap 1 at 3000',
    'taskError a TIMEOUT at 3500',
    'task a at 4000',
    'taskError a TIMEOUT at 5500',
    'taskCompleted a at 5500',
  ]);
});

describe("a user's own schedule", () => {
  it('completes the task by returning null', async () => {
    const { timer, clock, add, log } = setup({ watch: ['task', 'taskCompleted'] });
    add({ schedule: { next: (after) => (after < EPOCH + 50 ? EPOCH + 50 : null) } });
    add({ id: 'none', schedule: { next: () => null } });
    timer.start();
    await clock.advance(200);
    expect(log).toEqual(['taskCompleted none at 0', 'task a at 50', 'taskCompleted a at 50']);
  });

  it.each([
    [fail, 'boom'],
    [(after) => after, 'INVALID_OPTION'],
    [() => NaN, 'INVALID_OPTION'],
    [() => undefined, 'INVALID_OPTION'],
    [(after) => new Date(after + 5), 'INVALID_OPTION'],
  ])('is reported once when it misbehaves, and the timer neither spins nor stops (%#)', async (bad, error) => {
    const { timer, clock, add, log, host } = setup({ watch: ['task', 'error'], stopOnCompleted: true });
    const task = add({ schedule: { next: (after) => (after < EPOCH + 50 ? EPOCH + 50 : bad(after)) } });
    timer.on('tick', () => {}).start();
    await clock.advance(1000);
    expect(log).toEqual(['task a at 50', `error a ${error} at 50`]);
    expect([timer.tickCount, host.wakes, task.nextRunAt]).toEqual([10, 11, null]);
    expect(task.update({ schedule: utc('@hourly') }).nextRunAt - EPOCH).toBe(HOUR);
  });
});

it('spreads the counting of thousands of missed times over many wakes, and keeps ticking meanwhile', async () => {
  const { timer, clock, add } = setup();
  const { next } = eachMultipleOf(5 * MINUTE);
  const asked = { inThisWake: 0, most: 0 };
  // Each question takes 0.1 ms, as one to a pattern in a zone may.
  const schedule = {
    next(after) {
      asked.most = Math.max(asked.most, ++asked.inThisWake);
      if (asked.inThisWake === 1) queueMicrotask(() => (asked.inThisWake = 0));
      clock.stall(0.1);
      return next(after);
    },
  };
  const tasks = Array.from({ length: 100 }, (_, id) => add({ id: `t${id}`, schedule, lastRunAt: EPOCH - 4 * DAY }));
  timer.on('tick', noop).start();
  await clock.advance(MINUTE);
  expect(new Set(tasks.map((task) => String(scheduled(task))))).toEqual(new Set(['0,1000']));
  expect(asked.most).toBeLessThan(500);
  expect(timer.stats.maxLateness).toBeLessThan(timer.interval);
});

describe('while it is still counting what it has missed', () => {
  const counting = async () => {
    const world = setup({ watch: ['taskSkipped'] });
    world.add({ id: 'first', at: EPOCH, callback: () => world.timer.pause() });
    const task = world.add({ schedule: eachMultipleOf(MINUTE), lastRunAt: EPOCH - 900 * MINUTE });
    world.timer.start();
    await world.clock.advance(1000);
    return { ...world, task };
  };

  it('goes on after a pause', async () => {
    const { timer, clock, task, log } = await counting();
    timer.resume();
    await clock.advance(0);
    expect([scheduled(task), log]).toEqual([[[0, 899]], ['taskSkipped a late 899 at 1000']]);
  });

  it('reports them all when it is removed', async () => {
    const { timer, clock, task, log } = await counting();
    timer.resume().remove(task);
    await clock.advance(1000);
    expect([task.starts, log]).toEqual([[], ['taskSkipped a cancelled 900 at 1000']]);
  });
});

it('ignores a lastRunAt that lies more than three hours ahead, but not a nearer one', () => {
  const { add } = slow();
  const nextRunWith = (ahead) => add({ id: ahead, schedule: eachMultipleOf(HOUR), lastRunAt: EPOCH + ahead }).nextRunAt;
  expect([nextRunWith(3 * HOUR) - EPOCH, nextRunWith(3 * HOUR + 1) - EPOCH]).toEqual([4 * HOUR, HOUR]);
});

it('owes the times since a startDate that came during a pause', async () => {
  const { timer, clock, add } = slow();
  const task = add({ schedule: eachMultipleOf(1000), startDate: EPOCH + 2000 });
  timer.start().pause();
  await clock.advance(4500);
  timer.resume();
  await clock.advance(0);
  expect(scheduled(task)).toEqual([[4000, 2]]);
});

it('waits for a startDate again when the calendar is corrected to before it', async () => {
  const { timer, clock, add } = slow({ interval: 1000 });
  const task = add({ startDate: EPOCH });
  const single = add({ id: 'b', at: EPOCH + 500 });
  timer.start();
  await clock.advance(1000);
  clock.jump(-DAY);
  await clock.advance(5000);
  expect([task.starts, task.stats.skipped, task.nextRunAt - EPOCH, single.status]).toEqual([[1000], 0, 0, 'completed']);
});

it('names the task and the answer when a schedule does not look forward', async () => {
  const { timer, clock, add } = setup();
  const messages = [];
  add({ schedule: { next: () => 5 } });
  timer.on('error', ({ error }) => messages.push(error.message)).start();
  await clock.advance(0);
  expect(messages).toEqual([`Task "a": schedule.next(${EPOCH}) is 5, but must be a later time in epoch ms, or null.`]);
});

describe('after more missed times than it counts', () => {
  /** A time each ms for the first 3 s of each hour. */
  const inBursts = {
    next: (after) => ((after + 1) % HOUR < 3000 ? Math.floor(after) + 1 : eachMultipleOf(HOUR).next(after)),
  };

  it.each([
    ['evenly spread', eachMultipleOf(MINUTE), 3 * DAY, [-2 * MINUTE, -MINUTE, 0]],
    ['close together', eachMultipleOf(10), MINUTE, [-20, -10, 0]],
    ['in bursts', inBursts, 2 * HOUR, [-HOUR + 2998, -HOUR + 2999, 0]],
  ])("runs the newest that maxCatchUp allows under 'all', if they are %s", async (_, schedule, ago, expected) => {
    const { timer, clock, add, wait } = slow({ maxCatchUp: 2 });
    const task = add({ schedule, catchUp: 'all', totalRuns: 3, lastRunAt: EPOCH - ago, callback: () => wait(0) });
    timer.start();
    await clock.advance(0);
    expect(scheduled(task)).toEqual(expected.map((time, index) => [time, index ? 0 : 1000]));
  });
});

it.each([
  ['all', 3500, { runs: 2, skipped: 0 }],
  ['all', 1500, { runs: 1, skipped: 1 }],
  ['latest', 3500, { runs: 1, skipped: 3 }],
])("lets only a catch-up wait for a busy lane: '%s' after a stall of %i ms", async (catchUp, stall, stats) => {
  const { timer, clock, add, wait } = slow();
  const task = add({ schedule: eachMultipleOf(1000), catchUp, callback: () => wait(stall + 100) });
  timer.start();
  task.runNow();
  clock.stall(stall);
  await clock.advance(200);
  expect(task.stats).toMatchObject(stats);
});

it('starts no run at a time after the end of its duration', async () => {
  const { timer, clock, add } = slow({ interval: 1000 });
  const task = add({ schedule: eachMultipleOf(100), duration: 250 });
  timer.start();
  await clock.advance(1000);
  expect(task).toMatchObject({ starts: [100, 200], status: 'completed', stats: { skipped: 0 } });
});

it('goes on when a duration that had held it back is made longer', async () => {
  const { timer, clock, add } = slow({ interval: 1000 });
  const task = add({ schedule: eachMultipleOf(200), duration: 250 });
  timer.start();
  await clock.advance(500);
  task.update({ duration: 5000 });
  await clock.advance(100);
  expect(task.starts).toEqual([200, 500, 600]);
});

it('serves no time twice, however often the timer starts over after a step back', async () => {
  const { timer, clock, add } = slow();
  const task = add({ schedule: eachMultipleOf(1000) });
  timer.start();
  await clock.advance(1000);
  clock.jump(-500);
  timer.start().start();
  await clock.advance(1500);
  expect(scheduled(task)).toEqual([
    [1000, 0],
    [2000, 0],
  ]);
});

it.each([
  ['at its startDate, if it has no times', { schedule: { next: () => null }, startDate: EPOCH + 250 }],
  [
    'when its last time is passed over',
    { schedule: { next: (after) => (after < EPOCH + 250 ? EPOCH + 250 : null) }, enabled: false },
  ],
])('completes a task %s', async (_, options) => {
  const { timer, clock, add, log } = slow({ watch: ['taskCompleted'] });
  add(options);
  timer.start();
  await clock.advance(500);
  expect(log).toEqual(['taskCompleted a at 250']);
});
