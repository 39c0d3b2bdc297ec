import { once } from 'node:events';
import fc from 'fast-check';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { cron, repeat } from '../../../../src/add-ons/cron/index.js';
import { persist } from '../../../../src/add-ons/extras/index.js';
import { extensionOf } from '../../../../src/core/timer/extension.js';
import { Task } from '../../../../src/index.js';
import { captureConsole, EPOCH, fail, HOUR, never, noop, setup } from '../../../support/setup.js';
import { makeService, recordsIn } from './support.js';

const at = (hour) => EPOCH + hour * HOUR;
const utc = (pattern) => cron(pattern, { timezone: 'UTC' });
const everySixHours = (offset) => ({
  next: (after) => at(offset + 6 * (Math.floor((after - at(offset)) / (6 * HOUR)) + 1)),
});

// Runs that last for hours are warned of.
beforeEach(() => void captureConsole('warn'));

describe('a task carries on', () => {
  it.each([
    ['every', { every: '24h' }, [24, 48, 72]],
    ['every with a delay', { every: '24h', delay: '30h' }, [30, 54, 78]],
    ['every with a startDate', { every: '24h', startDate: at(25) }, [25, 49, 73]],
    ['cooldown', { cooldown: '24h' }, [24, 48, 72]],
    ['tickInterval', { tickInterval: 24 * 4 }, [24, 48, 72]],
    ['rate', { rate: 1 / 86_300 }, [0.25, 24, 48, 72]],
    ['cron', { schedule: utc('0 0 * * *') }, [24, 48, 72]],
    ['repeat', { schedule: repeat('24h', { from: EPOCH }) }, [24, 48, 72]],
    ['delay', { delay: '24h' }, [24]],
    ['at', { at: at(24) }, [24]],
    ['a one-off that removes itself', { delay: '24h', removeOnCompleted: true }, [24]],
    ['totalRuns', { every: '24h', totalRuns: 2 }, [24, 48]],
    ['complete()', { every: '24h', callback: (task) => void task.complete() }, [24]],
    ['failures', { every: '24h', callback: fail }, [24, 48, 72]],
    ['delay: 0', { every: '24h', delay: 0 }, [0.25, 24, 48, 72]],
    ['lead', { every: '50h', lead: true }, [0, 20, 40, 50, 60]],
    ['lead, once ever', { every: '24h', lead: true, totalRuns: 1 }, [0]],
  ])('with %s, restarted every 20 hours', async (_, options, expected) => {
    for (const end of [noop, (timer) => timer.shutdown()]) {
      const { live, hours } = makeService();
      for (const hour of [0, 20, 40, 60]) await end((await live(hour, hour + 20, options)).timer);
      expect(hours).toEqual(expected);
    }
  });

  it('as if it had never stopped, wherever the restarts fall', async () => {
    const restarts = fc.uniqueArray(fc.integer({ min: 1, max: 29 }), { maxLength: 6 });
    const cadences = fc.constantFrom({ every: '7h' }, { cooldown: '7h' }, { tickInterval: 28 });
    const property = fc.asyncProperty(restarts, cadences, async (times, options) => {
      const { live, hours } = makeService();
      const ends = [0, ...times.sort((a, b) => a - b), 30];
      let last;
      for (let index = 1; index < ends.length; index++) last = await live(ends[index - 1], ends[index], options);
      expect([hours, last.task.currentRuns]).toEqual([[7, 14, 21, 28], 4]);
    });
    await fc.assert(property, { seed: 1, numRuns: 10 });
  });

  it.each([
    ['every', { every: '2h' }, [2, 9, 11]],
    ['cooldown', { cooldown: '2h' }, [2, 9, 11]],
    ['delay', { delay: '5h' }, [9]],
    ['cron', { schedule: utc('0 */2 * * *') }, [2, 9, 10, 12]],
    ['catchUp all', { schedule: utc('0 */2 * * *'), catchUp: 'all' }, [2, 9, 9, 9, 10, 12]],
    ['maxLateness', { schedule: utc('0 */2 * * *'), maxLateness: '10m' }, [2, 10, 12]],
    ['a schedule of its own', { schedule: everySixHours(0) }, [9, 12]],
  ])('with %s, after it fell due while the app was down', async (_, options, expected) => {
    const { live, hours } = makeService();
    await live(0, 3, options);
    await live(9, 12, options);
    expect(hours).toEqual(expected);
  });

  it.each([
    ['cron', { schedule: utc('0 3 * * *') }, [27]],
    ['every', { every: '9h' }, [19, 28]],
    ['a run that is still to come', { every: '12h' }, [12, 24]],
    ['a one-off, which is not lost', { delay: '3h' }, [10]],
  ])('without the runs that fell due while it was disabled: %s', async (_, options, expected) => {
    const { live, hours } = makeService();
    const { task, runTo } = await live(0, 1, options);
    task.enabled = false;
    await runTo(10);
    await live(10, 30, options);
    expect(hours).toEqual(expected);
  });

  it('if it was added before the call, or long after the start', async () => {
    const { storage, live, boot, hours } = makeService();
    await live(0, 3, { every: '2h' });

    const { timer, clock, add } = setup({ interval: '15m', wallTime: at(3) });
    const early = add({ every: '2h' });
    await persist(timer, storage);
    timer.start();
    await clock.advance('90m');
    expect([early.starts, early.currentRuns]).toEqual([[HOUR], 2]);

    const life = await boot(4.5);
    life.add({ id: 'other', every: '9h' });
    life.timer.start();
    await life.runTo(5);
    life.add({ every: '2h' });
    await life.runTo(6);
    expect(hours).toEqual([2, 6]);
  });

  it('if the timer was started before the call, and keeps what has happened since', async () => {
    const { storage, live } = makeService();
    await live(0, 1, { every: '2h' });
    const { timer, clock, add } = setup({ interval: '15m', wallTime: at(1) });
    const task = add({ every: '2h' });
    timer.start();
    await clock.advance('2h');
    await persist(timer, storage);
    await clock.advance('2h');
    expect([task.starts, task.currentRuns]).toEqual([[2 * HOUR, 4 * HOUR], 2]);
  });

  it.each([
    [50, []],
    [200, [[expect.stringMatching(/Await persist\(\) before you call start\(\)/)]]],
  ])('with one warning if tasks have run before the call: %i ms after the start', async (ms, expected) => {
    const warnings = captureConsole('warn');
    const { timer, clock, add } = setup();
    for (const id of ['a', 'b']) add({ id, delay: 100, removeOnCompleted: true });
    timer.start();
    await clock.advance(ms);
    await persist(timer, makeService().storage);
    await clock.advance(1000);
    expect(warnings).toEqual(expected);
  });

  it.each([{ every: '7d' }, { schedule: utc('0 0 * * 1') }])(
    'within its jitter, restarted daily: %#',
    async (cadence) => {
      const { live, hours } = makeService({ random: () => 0.5 });
      // Each restart draws half of what is left, so a run starts only once that is less than the life of 20 hours.
      for (let day = 0; day < 28; day++) await live(day * 24, day * 24 + 20, { ...cadence, jitter: '5d' });
      expect(hours).toEqual([1, 2, 3].map((week) => week * 168 + 108));
    },
  );

  it('with no shift, if a run that was due between two ticks is cut off within its jitter', async () => {
    const { live, storage } = makeService({ random: () => 0 });
    const options = { every: '66m', jitter: '1h' };
    await (await live(0, 1.4, { ...options, callback: ({ signal }) => once(signal, 'abort') })).timer.shutdown();
    await live(1.5, 2, options);
    expect(recordsIn(storage)).toMatchObject([{ runs: 1, dueAt: at(2.2) }]);
  });

  it('past a skipped run, and by the length of a pause', async () => {
    for (const cadence of ['every', 'cooldown']) {
      const { live, hours } = makeService();
      const { timer, runTo } = await live(0, 3, { [cadence]: '2h', when: () => false });
      timer.pause();
      await runTo(4);
      timer.resume();
      await runTo(4.5);
      await live(4.5, 6, { [cadence]: '2h' });
      expect(hours).toEqual([5]);
    }
  });

  it('within one period, if the clock was far ahead when its time was stored', async () => {
    for (const options of [{ every: '2h' }, { tickInterval: 8 }, { schedule: utc('0 */2 * * *') }]) {
      const { live, hours } = makeService();
      await live(90_000, 90_001, options);
      await live(0, 3, options);
      expect(hours).toEqual([2]);
    }
  });
});

describe('a change', () => {
  it.each([
    ['of the period', { every: '2h' }, { every: '3h' }, [2, 12]],
    ['of the kind', { every: '2h' }, { cooldown: '2h' }, [2, 11]],
    ['of the pattern', { schedule: utc('0 2 * * *') }, { schedule: utc('0 2,5,11 * * *') }, [2, 11]],
    ['of the zone', { schedule: utc('0 5 * * *') }, { schedule: cron('0 5 * * *', { utcOffset: '+01:00' }) }, []],
    ['of a schedule of its own', { schedule: everySixHours(0) }, { schedule: everySixHours(1) }, []],
    ['of the date of a one-off', { at: at(1) }, { at: at(10) }, [1, 10]],
    ['of totalRuns', { every: '2h', totalRuns: 1 }, { every: '2h', totalRuns: 2 }, [2, 11]],
    ['of stopDate', { every: '2h', stopDate: at(2.5) }, { every: '2h', stopDate: at(20) }, [2, 11]],
    ['of the period, with totalRuns used up', { every: '2h', totalRuns: 1 }, { every: '1h', totalRuns: 1 }, [2]],
  ])('%s catches nothing up', async (_, before, after, expected) => {
    const { live, hours } = makeService();
    await live(0, 3, before);
    await live(9, 12, after);
    expect(hours).toEqual(expected);
  });

  describe('that drops a missed run reports it once, at the start', () => {
    const skipsOf = (timer) => {
      const skips = [];
      timer.on('taskSkipped', ({ task, reason, count }) => skips.push([task.id, reason, count]));
      return skips;
    };
    const ONE_SKIP = [['a', 'cancelled', 1]];

    it.each([
      [{ every: '2h' }, { every: '20h' }, ONE_SKIP],
      [{ every: '10h' }, { every: '20h' }, []],
      [{ every: '2h', enabled: false }, { every: '20h' }, []],
      [{ at: at(2) }, { at: at(20) }, ONE_SKIP],
      [{ schedule: utc('0 3 * * *') }, { schedule: utc('0,1 3 * * *') }, ONE_SKIP],
      [{ schedule: utc('0 3 * * *') }, { schedule: utc('0 3 * * 1-5') }, ONE_SKIP],
      [{ schedule: utc('0 3 * * *') }, { schedule: repeat('2d', { from: at(3) }) }, ONE_SKIP],
      [{ schedule: everySixHours(0) }, { schedule: everySixHours(1) }, ONE_SKIP],
    ])('%#', async (before, after, expected) => {
      const { live, boot, hours } = makeService();
      await live(0, 1, before);
      const neverStarted = await boot(8);
      neverStarted.add(after);
      await neverStarted.timer.shutdown();
      for (const skipsExpected of [expected, []]) {
        const { timer, add } = await boot(9);
        add(after);
        const skips = skipsOf(timer);
        await timer.start().shutdown();
        expect([skips, hours]).toEqual([skipsExpected, []]);
      }
    });

    it("if it is that of the host's zone", async () => {
      onTestFinished(() => vi.unstubAllEnvs());
      const { live, boot } = makeService();
      vi.stubEnv('TZ', 'UTC');
      await live(0, 1, { schedule: cron('0 3 * * *') });
      vi.stubEnv('TZ', 'Asia/Tokyo');
      const { timer, add } = await boot(9);
      const skips = skipsOf(timer.start());
      add({ schedule: cron('0 3 * * *') });
      expect(skips).toEqual(ONE_SKIP);
    });

    it('if it is an update before the start', async () => {
      const { live, boot } = makeService();
      await live(0, 1, { every: '2h' });
      const { timer, add } = await boot(9);
      add({ every: '2h' }).update({ every: '3h' });
      const skips = skipsOf(timer);
      timer.start();
      expect(skips).toEqual(ONE_SKIP);
    });
  });

  it('of the spelling, or of other options, is none', async () => {
    const { live, hours } = makeService();
    await live(0, 1, { every: '2h' });
    await live(1, 2, { every: '120 minutes', delay: '5m', timeout: '1m' });
    expect(hours).toEqual([2]);
  });

  it.each([
    [utc('0 3 * * *'), utc('00  03 * * *')],
    [utc('0 3 * * *'), cron('0 3 * * *', { timezone: 'Etc/UTC' })],
    [utc('0 3 * * mon, tue'), cron('TZ=GMT 0 0 3 ? * 1-2')],
    [cron('0 4 * * *', { utcOffset: 60 }), utc('0 3 * * *')],
    [repeat('1d', { from: at(3) }), repeat('24h', { from: at(-21), timezone: 'UTC' })],
  ])('of the spelling of a schedule is none: %#', async (before, after) => {
    const { live, hours } = makeService();
    const options = { startDate: at(0), callback: (task) => void task.complete() };
    await live(0, 1, { ...options, schedule: before });
    await live(9, 10, { ...options, schedule: after });
    await live(26, 28, { ...options, schedule: before });
    expect(hours).toEqual([9]);
  });

  it('between the restore and the start catches nothing up', async () => {
    const { live, boot, hours } = makeService();
    await live(0, 1, { every: '2h' });
    const { add, timer, runTo } = await boot(9);
    add({ every: '2h' }).update({ every: '3h' });
    timer.start();
    await runTo(12);
    expect(hours).toEqual([12]);
  });

  it.each([
    ['a new cadence', { every: '2h' }, (task) => task.update({ every: '4h' }), { every: '4h' }, [2, 7]],
    ['a postponed one-off', { delay: '4h' }, (task) => task.update({ delay: '4h' }), { delay: '4h' }, [7]],
    ['reset()', { every: '2h', totalRuns: 1 }, (task) => task.reset(), { every: '2h', totalRuns: 1 }, [2, 5]],
  ])('at run time is stored: %s', async (_, before, change, after, expected) => {
    const { live, hours } = makeService();
    const { task, runTo } = await live(0, 3, before);
    change(task);
    await runTo(4);
    await live(4, 8, after);
    expect(hours).toEqual(expected);
  });
});

describe('a run happens again', () => {
  const CADENCES = [
    { every: '2h' },
    { cooldown: '2h' },
    { delay: '2h' },
    { at: at(2) },
    { schedule: utc('0 2 * * *') },
  ];

  it.each([...CADENCES, { every: '2h', totalRuns: 1 }])('after a crash in the middle of it: %o', async (options) => {
    const { live, hours } = makeService();
    const { add, runTo } = await live(0, 2.25, { ...options, callback: never });
    add({ id: 'causes a write', every: '9h' });
    await runTo(2.5);
    const { task } = await live(3, 3.5, options);
    expect([hours, task.runs[0].number]).toEqual([[2, 3], 1]);
  });

  it.each([...CADENCES, { delay: '2h', removeOnCompleted: true }])(
    'after a shutdown aborted it: %o',
    async (options) => {
      const { live, hours } = makeService();
      const callback = ({ signal }) =>
        new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
      await (await live(0, 2.5, { ...options, callback })).timer.shutdown();
      await live(3, 3.5, options);
      expect(hours).toEqual([2, 3]);
    },
  );

  it('after a shutdown aborted it, whatever it threw then', async () => {
    const { live, hours } = makeService();
    const callback = ({ signal }) =>
      new Promise((_, reject) => signal.addEventListener('abort', () => reject(new Error('canceled'))));
    const { timer } = await live(0, 2.5, { every: '2h', callback });
    await timer.on('taskError', noop).shutdown();
    await live(3, 3.5, { every: '2h' });
    expect(hours).toEqual([2, 3]);
  });

  it('after a shutdown gave up on it', async () => {
    const { live, hours } = makeService();
    const { timer, clock } = await live(0, 2.5, { every: '2h', callback: never });
    const outcome = timer.shutdown({ timeout: '9s' }).catch(({ code }) => code);
    await clock.advance('10s');
    expect(await outcome).toBe('SHUTDOWN_TIMEOUT');
    await live(3, 3.5, { every: '2h' });
    expect(hours).toEqual([2, 3]);
  });

  it('after a shutdown ended its wait for a retry', async () => {
    const { live, hours } = makeService();
    await (await live(0, 2.5, { every: '2h', retry: { times: 1, delay: '1h' }, callback: fail })).timer.shutdown();
    await live(3, 3.5, { every: '2h' });
    expect(hours).toEqual([2, 3]);
  });

  it('after a crash, although a later run has ended or was skipped', async () => {
    for (const concurrency of [1, 2]) {
      const { live, hours } = makeService();
      await live(0, 4.5, { every: '2h', concurrency, callback: ({ run }) => run.number === 1 && never() });
      await live(5, 5.5, { every: '2h' });
      expect(hours.at(-1)).toBe(5);
    }
  });

  it('if it is the only one, and a crash came during its jitter', async () => {
    const { live, hours } = makeService({ random: () => 0.5 });
    const options = { delay: '2h', jitter: '4h' };
    const { add, runTo } = await live(0, 2.25, options);
    add({ id: 'causes a write', every: '9h' });
    await runTo(2.5);
    await live(3, 6, options);
    expect(hours).toEqual([4.5]);
  });

  it.each([{ every: '2h' }, { delay: '2h' }])('if it still waited at the shutdown: %o', async (options) => {
    const { boot, live, hours } = makeService({ concurrency: 1 });
    const { timer, add, runTo } = await boot(0);
    add({ id: 'busy', delay: '1h', callback: never });
    add(options);
    timer.start();
    await runTo(2.5);
    timer.stop();
    await runTo(2.75);
    await live(3, 3.5, options);
    expect(hours).toEqual([1, 3]);
  });

  it.each([
    [{ every: '2h' }, {}, [2, 4]],
    [{ every: '2h' }, { grace: '1h' }, [2, 4]],
    [{ cooldown: '2h' }, { grace: '1h' }, [2, 4.5]],
    [{ schedule: utc('0 */2 * * *') }, { grace: '1h' }, [2, 4]],
    [{ delay: '2h' }, { grace: '1h' }, [2]],
  ])('but not if it finished during the shutdown: %o, %o', async (options, limits, expected) => {
    const { boot, live, hours } = makeService();
    const { timer, add, wait, runTo } = await boot(0);
    add({ ...options, callback: () => wait(HOUR / 2) });
    timer.start();
    await runTo(2.25);
    await Promise.all([timer.shutdown(limits), runTo(2.75)]);
    await live(3, 5, options);
    expect(hours).toEqual(expected);
  });

  it('and a catch-up goes on after the last calendar time that had its run', async () => {
    const { live, boot } = makeService();
    const options = { schedule: utc('0 * * * *'), catchUp: 'all' };
    await live(0, 0.5, options);
    const { timer, add, wait, runTo } = await boot(4.25);
    const first = add({ ...options, callback: () => wait(HOUR / 6) });
    timer.start();
    await runTo(4.5);
    await Promise.all([timer.shutdown({ grace: '1h' }), runTo(4.75)]);
    const { task: second } = await live(4.75, 4.9, options);
    const timesOf = ({ runs }) => runs.map(({ scheduledAt }) => (scheduledAt - EPOCH) / HOUR);
    expect([timesOf(first), timesOf(second)]).toEqual([
      [1, 2],
      [3, 4],
    ]);
  });
});

describe('records', () => {
  const idsIn = (storage) => recordsIn(storage).map(({ id }) => id);

  it('are made only for tasks with an id of their own, that no add-on controls', async () => {
    const { boot, storage } = makeService();
    const { timer, runTo } = await boot(0);
    const controlled = new Task({ id: 'of a fleet', callback: noop });
    extensionOf(timer).control(controlled, { onDue: noop });
    timer.add([noop, { callback: noop }, { id: 'task9', callback: noop }, controlled]).start();
    await runTo(1);
    expect(idsIn(storage)).toEqual(['task9']);
  });

  it('stay for tasks that are not added yet, and go with tasks that are removed', async () => {
    const { boot, storage } = makeService();
    const first = await boot(0);
    for (const id of ['a', 'b', 'c']) first.add({ id, every: '1h' });
    await first.timer.shutdown();

    const { timer, add, runTo } = await boot(1);
    add({ id: 'b', every: '1h' });
    add({ id: 'c', every: '1h' });
    timer.remove('b');
    await runTo(2);
    expect(idsIn(storage)).toEqual(['a', 'c']);
    timer.reset();
    await runTo(3);
    expect(idsIn(storage)).toEqual(['a']);
  });

  it('of tasks that are not in the timer go with prune()', async () => {
    const { boot, storage } = makeService();
    const first = await boot(0);
    for (const id of ['kept', 'renamed']) first.add({ id, every: '2h' });
    first.timer.start();
    await first.timer.shutdown();

    const { timer, add, runTo, persistence } = await boot(1);
    add({ id: 'kept', every: '2h' });
    add({ id: 'one-off', delay: '15m', removeOnCompleted: true });
    timer.start();
    await runTo(1.5);
    expect(idsIn(storage)).toEqual(['kept', 'renamed', 'one-off']);
    await persistence.prune();
    expect(recordsIn(storage)).toMatchObject([{ id: 'kept', dueAt: at(2) }]);

    add({ id: 'renamed', every: '2h' });
    add({ id: 'later', delay: '15m', removeOnCompleted: true });
    await runTo(2.5);
    await persistence.close();
    expect(recordsIn(storage)).toMatchObject([{ id: 'kept' }, { id: 'renamed', dueAt: at(3.5) }, { id: 'later' }]);
    await expect(persistence.prune()).rejects.toThrow('prune() cannot come after close()');
  });

  it('are used once, so an id can serve one task after another', async () => {
    const { live, hours } = makeService();
    const options = { delay: '1h', removeOnCompleted: true };
    await live(0, 2, options);
    const { timer, add, runTo } = await live(2, 4, options);
    expect(timer.tasks).toEqual([]);
    add(options);
    await runTo(6);
    expect(hours).toEqual([1, 5]);
  });

  it('take any id as text', async () => {
    const { boot, hours } = makeService();
    const ids = ['__proto__', 'constructor', 'toString', '"\n\u0000\ud800', '1'];
    for (const hour of [0, 1.5]) {
      const { add, timer, runTo } = await boot(hour);
      for (const id of ids) add({ id, every: '2h' });
      timer.start();
      await runTo(hour + 1.5);
    }
    expect(hours).toEqual(ids.map(() => 2));
  });
});
