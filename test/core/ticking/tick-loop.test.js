import { describe, expect, it } from 'vitest';
import { DAY, EPOCH, never, noop, setup } from '../../support/setup.js';

const ticking = (options) => setup({ watch: ['tick', 'missed'], ...options });

describe('catch-up', () => {
  it('replays the ticks that a stall swallowed, in order', async () => {
    const { timer, clock, log } = ticking();
    const replayed = [];
    timer.on('tick', (event) => replayed.push(event.replayed)).start();
    clock.stall(350);
    await clock.advance(50);
    expect(log).toEqual(['tick 1 at 350', 'tick 2 at 350', 'tick 3 at 350', 'tick 4 at 400']);
    expect(replayed).toEqual([true, true, false, false]);
    expect(timer.stats).toEqual({ missed: 0, meanLateness: 112.5, maxLateness: 250 });
  });

  it('lets promises settle between replayed ticks', async () => {
    const { timer, clock, log, note } = ticking();
    timer.on('tick', () => Promise.resolve().then(() => note('settled'))).start();
    clock.stall(200);
    await clock.advance(0);
    expect(log).toEqual(['tick 1 at 200', 'settled at 200', 'tick 2 at 200', 'settled at 200']);
  });

  it.each([
    [0, ['missed 4 at 500', 'tick 5 at 500']],
    [2, ['missed 2 at 500', 'tick 3 at 500', 'tick 4 at 500', 'tick 5 at 500']],
    [4, [1, 2, 3, 4, 5].map((tick) => `tick ${tick} at 500`)],
  ])('drops the oldest ticks beyond a maxCatchUp of %i', async (maxCatchUp, expected) => {
    const { timer, clock, log } = ticking({ maxCatchUp });
    timer.start();
    clock.stall(500);
    await clock.advance(0);
    expect(log).toEqual(expected);
    expect(timer.stats.missed).toBe(4 - maxCatchUp);
  });

  it('holds a catch-up over a pause from the missed listener', async () => {
    const { timer, clock, log } = ticking({ maxCatchUp: 1 });
    timer.once('missed', () => timer.pause()).start();
    clock.stall(500);
    await clock.advance(1000);
    timer.resume();
    await clock.advance(0);
    expect(log).toEqual(['missed 3 at 500', 'tick 4 at 1500', 'tick 5 at 1500']);
  });
});

describe('interval', () => {
  it('is exact over time when it is a fraction', async () => {
    const { timer, clock } = setup({ interval: 1000 / 60 });
    timer.start();
    await clock.advance(600_000);
    expect(timer.tickCount).toBe(36_000);
  });

  it('gives 5 ticks in the 100 ms after going from 50 ms to 20 ms', async () => {
    const { timer, clock } = setup({ interval: 50 });
    timer.start();
    await clock.advance(60_000);
    timer.interval = 20;
    await clock.advance(100);
    expect(timer.tickCount).toBe(1205);
  });

  it.each([
    ['300ms', ['tick 1 at 100', 'tick 2 at 400']],
    [60, ['tick 1 at 100', 'tick 2 at 180', 'tick 3 at 240', 'tick 4 at 300', 'tick 5 at 360']],
  ])('counts a new interval of %s from the last tick, or from now', async (interval, expected) => {
    const { timer, clock, log } = ticking();
    timer.start();
    await clock.advance(180);
    timer.interval = interval;
    await clock.advance(220);
    expect(log).toEqual(expected);
  });

  it('may exceed what a host timeout can hold', async () => {
    const { timer, clock, host, log } = ticking({ interval: 2 ** 31 });
    timer.start();
    await clock.advance(20_000);
    clock.stall(2 ** 31 - 40_000);
    await clock.advance(30_000);
    expect(log).toEqual([`tick 1 at ${2 ** 31}`]);
    expect(host.longest).toBe(10_000);
  });
});

describe('precision', () => {
  it('false: waits one interval after each tick has ended, and never catches up', async () => {
    const { timer, clock, log } = ticking({ precision: false });
    timer.on('tick', () => clock.stall(30)).start();
    await clock.advance(260);
    clock.stall(1000);
    await clock.advance(140);
    expect(log).toEqual(['tick 1 at 100', 'tick 2 at 230', 'tick 3 at 1260', 'tick 4 at 1390']);
  });

  it('false: still runs `every` tasks by the time', async () => {
    const { timer, clock, add } = setup({ precision: false });
    const task = add({ every: 300 });
    timer.on('tick', () => clock.stall(50)).start();
    await clock.advance(1100);
    expect(task.starts).toEqual([450, 750, 1050]);
  });

  it("'high': asks the clock for a precise wake, and can be set while running", () => {
    const { timer, host } = setup({ unref: true });
    timer.on('tick', () => {}).start();
    expect(host.hints).toEqual({ unref: true, precise: false });
    timer.precision = 'high';
    expect(host.hints).toEqual({ unref: true, precise: true });
  });
});

describe('align', () => {
  it('keeps ticks on the second after a start, a resume and any move of the calendar', async () => {
    const { timer, clock } = setup({ interval: 1000, align: true, wallTime: EPOCH + 340 });
    const times = [];
    timer.on('tick', () => times.push(clock.wallTime() - EPOCH)).start();
    await clock.advance(1900);
    timer.pause();
    await clock.advance(2300);
    timer.resume();
    await clock.advance(500);
    clock.jump(DAY + 300);
    await clock.advance(2000);
    clock.jump(-200);
    await clock.advance(1000);
    expect(times).toEqual([1000, 2000, 5000, DAY + 7000, DAY + 8000]);
  });

  it('loses no second when the calendar creeps ahead', async () => {
    const { timer, clock } = setup({ interval: 1000, align: true });
    const times = [];
    timer.on('tick', () => times.push(clock.wallTime() - EPOCH)).start();
    clock.jump(5);
    await clock.advance(3000);
    expect(times).toEqual([1005, 2000, 3000]);
  });
});

describe('lifecycle', () => {
  it('freezes the part of a tick already waited during a pause', async () => {
    const { timer, clock, log, host } = ticking();
    timer.start();
    await clock.advance(130);
    timer.pause();
    expect(host.pending).toBe(0);
    await clock.advance(1000);
    timer.resume();
    await clock.advance(70);
    expect(log).toEqual(['tick 1 at 100', 'tick 2 at 1200']);
    expect(timer).toMatchObject({ runningTime: 200, runCount: 2, time: { started: EPOCH, stopped: 0, elapsed: 1200 } });
  });

  it('emits an event for each change of state, and none for a call that changes nothing', () => {
    const { timer, log } = setup({ watch: ['started', 'paused', 'resumed', 'stopped', 'reset'] });
    const states = ['pause', 'stop', 'resume', 'resume', 'pause', 'resume', 'pause', 'stop', 'resume', 'reset'].map(
      (method) => timer[method]().state,
    );
    expect(states.join(' ')).toBe('idle idle running running paused running paused stopped stopped idle');
    expect(log.join().replaceAll(' at 0', '')).toBe('started,paused,resumed,paused,stopped,reset');
  });

  it('begins at tick 0 on start(), and keeps the run counts of tasks', async () => {
    const { timer, clock, add } = setup();
    const task = add({ tickInterval: 2 });
    timer.start();
    await clock.advance(350);
    timer.start();
    await clock.advance(200);
    expect(task.starts).toEqual([200, 550]);
    expect(timer).toMatchObject({ tickCount: 2, taskRunCount: 1, runCount: 2 });
    expect(task.currentRuns).toBe(2);
  });

  it('keeps its figures on stop(), and its options and listeners on reset()', async () => {
    const { timer, clock, log } = ticking();
    timer.add(noop).start();
    await clock.advance(150);
    timer.stop();
    await clock.advance(500);
    expect(JSON.parse(JSON.stringify(timer))).toMatchObject({
      interval: 100,
      state: 'stopped',
      tickCount: 1,
      runningTime: 150,
      time: { started: EPOCH, stopped: EPOCH + 150, elapsed: 150 },
      tasks: [{ id: 'task1', currentRuns: 1 }],
    });
    expect(timer.reset()).toMatchObject({ taskCount: 0, tickCount: 0, runningTime: 0, time: { elapsed: 0 } });
    timer.start();
    await clock.advance(100);
    expect(log).toEqual(['tick 1 at 100', 'tick 1 at 750']);
  });

  it.each([
    ['pause', ['tick 1 at 100', 'task a at 100', 'task b at 100']],
    ['stop', ['tick 1 at 100', 'task a at 100', 'taskSkipped b cancelled 1 at 100']],
    ['reset', ['tick 1 at 100', 'task a at 100', 'taskSkipped b cancelled 1 at 100']],
    ['start', ['tick 1 at 100', 'task a at 100', 'taskSkipped b cancelled 1 at 100']],
  ])('%s() during a tick', async (method, expected) => {
    const { timer, clock, log, add } = setup({ watch: ['tick', 'task', 'taskSkipped'] });
    add({ callback: () => timer[method]() });
    add({ id: 'b' });
    timer.start();
    await clock.advance(150);
    expect(log).toEqual(expected);
  });

  it('keeps its rate when a task resets it, adds itself again and starts it', async () => {
    const { timer, clock, host, add } = setup();
    const task = add({ callback: (self) => timer.reset().add(self).start() });
    timer.start();
    await clock.advance(500);
    expect(task.starts).toEqual([100, 200, 300, 400, 500]);
    expect(host.most).toBe(1);
  });
});

it.each([
  ['high', 0.5, 100],
  ['high', 1, 101],
  [true, 0.5, 100],
  [true, 1, 101],
])('with precision %s and a start() that takes %d ms, has tick 1 at %d ms', async (precision, ms, time) => {
  const { timer, clock, add, log } = ticking({ precision });
  add({ schedule: { next: () => clock.stall(ms) ?? null } });
  timer.start();
  await clock.advance(150);
  expect(log).toEqual([`tick 1 at ${time}`]);
});

it('reports no jump of the calendar while only a run of a paused timer wakes it', async () => {
  const { timer, clock, add, log } = setup({ watch: ['clockJump'], silentErrors: true });
  add({ lead: true, timeout: 50, callback: never });
  timer.start().pause();
  clock.jump(DAY);
  await clock.advance(100);
  timer.resume();
  expect(log).toEqual([`clockJump ${DAY} at 100`]);
});
