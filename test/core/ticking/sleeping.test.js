import { describe, expect, it } from 'vitest';
import { DAY, EPOCH, eachMultipleOf, HOSTS, MINUTE, noop, setup, TIMERS } from '../../support/setup.js';

describe.each(TIMERS)('a %s that nobody listens to', (_, Timer) => {
  const asleep = (options) => {
    const world = setup({ Timer, interval: 10, ...options });
    world.timer.start();
    return { ...world, listen: (method = 'on') => world.timer[method]('tick', ({ tick }) => world.note(tick)) };
  };

  it('wakes every 10 s', async () => {
    const { clock, host } = asleep();
    await clock.advance(MINUTE);
    expect(host).toMatchObject({ wakes: 6, longest: 10_000, most: 1 });
  });

  it('has a true tickCount whenever it is read', async () => {
    const { timer, clock } = asleep();
    const counts = [];
    for (const ms of [9, 1, 12_335, 4, 1]) {
      await clock.advance(ms);
      counts.push(timer.tickCount);
    }
    expect(counts).toEqual([0, 1, 1234, 1234, 1235]);
  });

  it.each([
    ['pause', 123],
    ['stop', 123],
    ['reset', 0],
  ])('after %s(), has a tickCount that stays at %i', async (method, tickCount) => {
    const { timer, clock } = asleep();
    await clock.advance(1234);
    timer[method]();
    await clock.advance(MINUTE);
    expect(timer.tickCount).toBe(tickCount);
  });

  it('counts the ticks before and after a change of the interval', async () => {
    const { timer, clock } = asleep();
    await clock.advance(1005);
    timer.interval = 1000;
    await clock.advance(2994);
    expect(timer.tickCount).toBe(102);
  });

  it('takes the ticks that it slept through for neither late nor missed', async () => {
    const { timer, clock, listen } = asleep({ maxCatchUp: 0 });
    await clock.advance(MINUTE + 5000);
    listen();
    await clock.advance(20);
    expect(timer.stats).toEqual({ missed: 0, meanLateness: 0, maxLateness: 0 });
  });

  it.each(['on', 'addListener', 'once'])(
    'gives a listener from %s() the next tick, and no older one',
    async (method) => {
      const { clock, log, listen } = asleep();
      await clock.advance(1234);
      listen(method);
      await clock.advance(6);
      expect(log).toEqual(['124 at 1240']);
    },
  );

  it.each([
    ['off', (timer) => timer.on('tick', noop).off('tick', noop)],
    ['removeListener', (timer) => timer.on('tick', noop).removeListener('tick')],
    ['removeAllListeners', (timer) => timer.on('tick', noop).removeAllListeners()],
    ['once', (timer) => timer.once('tick', noop)],
  ])('goes back to sleep when its last listener has gone by %s()', async (_, comeAndGo) => {
    const { timer, clock, host } = asleep();
    comeAndGo(timer);
    await clock.advance(5000);
    expect(host.wakes).toBe(1);
  });

  it('stays awake for a listener of missed, which else would hear of no stall', async () => {
    const { clock, log } = asleep({ maxCatchUp: 0, watch: ['missed'] });
    clock.stall(50);
    await clock.advance(0);
    expect(log).toEqual(['missed 4 at 50']);
  });

  it('notices a jump of the calendar within 10 s', async () => {
    const { clock, log } = asleep({ watch: ['clockJump'] });
    clock.jump(DAY);
    await clock.advance(MINUTE);
    expect(log).toEqual([`clockJump ${DAY} at 10000`]);
  });
});

describe('a sleeping timer with tasks', () => {
  it.each([
    [{ every: '25s' }],
    [{ tickInterval: 2500 }],
    [{ cooldown: '25s' }],
    [{ rate: 1 / 25, delay: '25s' }],
    [{ schedule: { next: (after) => EPOCH + eachMultipleOf(25_000).next(after - EPOCH) } }],
  ])('wakes at most 15 times a minute on 10 ms ticks, for a run every 25 s: %j', async (cadence) => {
    const { timer, clock, add, host } = setup({ interval: 10 });
    const task = add(cadence);
    timer.start();
    await clock.advance(MINUTE);
    expect(task.starts).toEqual([25_000, 50_000]);
    expect(host.wakes).toBeLessThanOrEqual(15);
    expect(timer).toMatchObject({ tickCount: 6000, stats: { missed: 0, maxLateness: 0 } });
  });

  it.each(HOSTS)('is never early on a host that wakes %s', async (_, distort) => {
    const { timer, clock, add } = setup({ interval: 10, distort });
    const task = add({ every: '5s' });
    timer.start();
    await clock.advance(10_500);
    expect(task.starts).toEqual([5000, 10_000].map((time) => time + Math.max(0, distort(100) - 100)));
  });

  it('shows a callback the true tickCount, on a tick and between ticks', async () => {
    const { timer, clock, add, log, note } = setup();
    const callback = () => note(timer.tickCount);
    add({ every: 700, callback });
    add({ id: 'b', at: EPOCH + 1250, callback });
    timer.start();
    await clock.advance(1400);
    expect(log).toEqual(['7 at 700', '12 at 1250', '14 at 1400']);
  });

  it.each([
    ['is added', ({ add }) => add({ id: 'b', tickInterval: 2 }), [1400, 1600]],
    ['gets a shorter period', ({ task }) => task.update({ every: 200 }), [1500, 1700]],
    ['gets a cadence in ticks', ({ task }) => task.update({ tickInterval: 2 }), [1400, 1600]],
    ['gets a date', ({ task }) => task.update({ at: EPOCH + 1300 }), [1300]],
  ])('wakes for a task that %s during the sleep', async (_, change, starts) => {
    const { timer, clock, add } = setup();
    const task = add({ every: '1h' });
    timer.start();
    await clock.advance(1250);
    const changed = change({ add, task });
    await clock.advance(450);
    expect(changed.starts).toEqual(starts);
    expect(changed.stats.skipped).toBe(0);
  });

  it('wakes for the end of a duration that is set during the sleep', async () => {
    const { timer, clock, add, log } = setup({ watch: ['taskCompleted'] });
    const task = add({ every: '1h' });
    timer.start();
    await clock.advance(1250);
    task.update({ duration: 300 });
    await clock.advance(1000);
    expect(log).toEqual(['taskCompleted a at 1600']);
  });

  it('counts as late only the ticks from the one that it was to wake for', async () => {
    const { timer, clock, add } = setup({ maxCatchUp: 0 });
    add({ every: 1000 });
    timer.start();
    clock.stall(1250);
    await clock.advance(0);
    expect(timer.stats).toEqual({ missed: 2, meanLateness: 50, maxLateness: 50 });
  });

  it('reads the calendar again just before a date, so that its creep makes no run late', async () => {
    const { timer, clock, add } = setup();
    const task = add({ at: EPOCH + 5050 });
    timer.start();
    clock.jump(20);
    await clock.advance(6000);
    expect(task.starts).toEqual([5030]);
  });
});
