import { describe, expect, it, vi } from 'vitest';
import { ENTRY } from '../../src/core/timer/entry-key.js';
import { DAY, EPOCH, expectRefusal, fail, HOSTS, heapUsed, never, noop, setup } from '../support/setup.js';

describe.each(HOSTS)('on a host that wakes %s', (_, distort) => {
  it('1: never fires a tick early, and does not drift', async () => {
    const { timer, clock } = setup({ distort });
    const errors = [];
    timer.on('tick', ({ tick, lateness }) => {
      errors.push(clock.now() - tick * 100);
      expect(lateness).toBe(errors.at(-1));
      clock.stall(13);
    });
    timer.start();
    await clock.advance(100_050);
    expect(errors).toHaveLength(1000);
    expect(new Set(errors)).toEqual(new Set([distort(100) > 100 ? 7 : 0]));
  });

  it('2: accounts for every tick and every due run, through long stalls', async () => {
    const { timer, clock, add, wait } = setup({ distort, maxCatchUp: 5 });
    const tasks = [
      [add({ id: 'each' }), 100],
      [add({ id: 'third', tickInterval: 3, catchUp: 'latest' }), 300],
      [add({ id: 'timed', every: 250 }), 250],
      [add({ id: 'slow', tickInterval: 2, callback: () => wait(450) }), 200],
      [add({ id: 'rate', rate: 30 }), 1000 / 30],
    ];
    const ticks = [];
    let missed = 0;
    timer.on('tick', ({ tick }) => ticks.push(tick)).on('missed', ({ count }) => (missed += count));
    timer.start();
    for (const stall of [350, 20, 5000, DAY]) {
      await clock.advance(1000);
      clock.stall(stall);
    }
    await clock.advance(DAY + 12_050 - clock.now());
    timer.stop();
    expect(ticks.length + missed).toBe((DAY + 12_000) / 100);
    expect(new Set(ticks).size).toBe(ticks.length);
    for (const [task, period] of tasks) {
      expect(task.stats.runs + task.stats.skipped, task.id).toBe(Math.round((DAY + 12_000) / period));
    }
  });

  it('3: goes on whatever callbacks and listeners do', async () => {
    const { timer, clock, add } = setup({ distort });
    const errors = [];
    timer
      .on('error', ({ error }) => errors.push(error.message))
      .on('taskError', ({ error }) => errors.push(error.message));
    timer.on('tick', () => fail('listener')).on('tick', async () => fail('async listener'));
    add({ id: 'throws', callback: () => fail('throws') });
    add({ id: 'rejects', callback: async () => fail('rejects') });
    add({ id: 'hangs', callback: never });
    add({ id: 'meddles', callback: () => timer.pause().resume().add({ id: 'x', callback: fail }).remove('x') });
    const last = add({ id: 'last' });
    timer.start();
    await clock.advance(550);
    clock.stall(500);
    await clock.advance(10);
    expect(last.starts).toHaveLength(10);
    expect(errors.sort()).toEqual(
      ['async listener', 'listener', 'rejects', 'throws'].flatMap((x) => Array(10).fill(x)),
    );
  });

  it('4: uses one host timer for everything, and none once stopped', async () => {
    const { timer, clock, host, add, wait } = setup({ distort, silentErrors: true });
    add({ id: 'at', at: EPOCH + 150 });
    add({ id: 'far', every: '30d', stopDate: EPOCH + 40 * DAY });
    add({ id: 'limits', timeout: 250, warnAfter: 50, jitter: 20, callback: () => wait(400) });
    add({ id: 'deferred', defer: true });
    timer.start();
    await clock.advance(1000);
    clock.stall(5000);
    await clock.advance(1000);
    timer.stop();
    await clock.advance(300);
    expect(host).toMatchObject({ most: 1, pending: 0 });
  });

  it('5: touches only the tasks that are due on a tick', async () => {
    const { timer, clock, add } = setup({ distort, maxCatchUp: 3 });
    const idle = [{ tickInterval: 1e6 }, { every: '1d' }, { cooldown: '1d' }, { at: EPOCH + DAY }];
    timer.add(Array.from({ length: 1000 }, (_, index) => ({ ...idle[index % 4], callback: noop })));
    const watched = timer.tasks.map((task) => task[ENTRY]);
    const due = add({ id: 'due' });
    timer.start();
    let touches = 0;
    for (const job of watched) {
      for (const [name, value] of Object.entries(job))
        Object.defineProperty(job, name, { get: () => ++touches && value });
    }
    await clock.advance(1050);
    clock.stall(5000);
    await clock.advance(10);
    expect(due.starts).toHaveLength(14);
    expect(touches).toBe(0);
  });
});

describe('6: bad input throws at the call', () => {
  it('adds none of an array with a bad item, and uses up no id', () => {
    const { timer, log } = setup({ watch: ['taskAdded'] });
    expectRefusal(
      () => timer.add([noop, { callback: noop, every: 'soon' }]),
      'INVALID_OPTION',
      /every is "soon", but must be/,
    );
    expectRefusal(
      () => timer.add([noop, { callback: noop, every: 50 }]),
      'INVALID_OPTION',
      /every is 50 ms, but the timer ticks every 100 ms/,
    );
    expectRefusal(
      () =>
        timer.add([
          { id: 'a', callback: noop },
          { id: 'a', callback: noop },
        ]),
      'DUPLICATE_TASK_ID',
    );
    expect(log).toEqual([]);
    expect(timer.add(noop).tasks.map(({ id }) => id)).toEqual(['task1']);
  });

  it('leaves a task and the timer as they were', () => {
    const { timer, add } = setup();
    const task = add({ every: 200, totalRuns: 3 });
    const before = JSON.stringify(timer);
    expectRefusal(() => task.update({ totalRuns: 9, every: 10 }), 'INVALID_OPTION');
    expectRefusal(() => task.reset({ id: 'b' }), 'CANNOT_CHANGE_ID');
    expectRefusal(() => (timer.interval = 300), 'INVALID_OPTION', /Task "a": every is 200 ms/);
    expect(JSON.stringify(timer)).toBe(before);
  });

  it("never modifies the caller's objects, or follows later changes to them", async () => {
    const { timer, clock } = setup({ random: () => 0 });
    const every = { min: '200ms', max: '1s' };
    const callback = vi.fn();
    timer.add(Object.freeze([Object.freeze({ every, callback })])).start();
    expect(every).toEqual({ min: '200ms', max: '1s' });
    every.min = '1s';
    await clock.advance(400);
    expect(callback).toHaveBeenCalledTimes(2);
  });
});

it.each([
  ['in ticks', { tickInterval: 315_360_000 }],
  ['in time', { every: '1y' }],
  ['by the calendar', { at: EPOCH + 365 * DAY }],
])('gives the memory of 100,000 tasks that are due next year, %s, back', (_, cadence) => {
  const { timer } = setup();
  timer.add({ ...cadence, callback: noop }).start();
  const before = heapUsed();
  for (let index = 0; index < 100_000; index++) timer.add({ id: `t${index}`, ...cadence, callback: noop });
  const full = heapUsed();
  for (let index = 0; index < 100_000; index++) timer.remove(`t${index}`);
  expect(heapUsed() - before).toBeLessThan((full - before) / 20);
  expect(timer.taskCount).toBe(1);
});
