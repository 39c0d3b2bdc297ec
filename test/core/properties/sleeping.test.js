import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Ticker } from '../../../src/index.js';
import { EPOCH, eachMultipleOf, noop, setup } from '../../support/setup.js';
import { parameters } from './parameters.js';

const between = (min, max) => fc.integer({ min, max });
const rarely = (arbitrary) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, arbitrary);
const listOf = (arbitrary, maxLength) => fc.array(arbitrary, { maxLength, size: 'max' });
const date = (min, max) => between(min, max).map((offset) => EPOCH + offset);

it('runs tasks at the same times whether it sleeps, or a listener keeps it awake', async () => {
  const id = fc.constantFrom('a', 'b', 'c');
  const cadence = fc.oneof(
    fc.record({ tickInterval: between(1, 12), tickDelay: fc.nat(5) }),
    fc.record({ every: between(20, 150), delay: rarely(fc.nat(90)), lastRunAt: rarely(date(-100, 100)) }),
    fc.record({ cooldown: fc.nat(120) }),
    fc.record({ rate: fc.constantFrom(7, 25, 150) }),
    fc.record({ delay: fc.nat(150) }),
    fc.record({ at: date(0, 600) }),
    fc.record({ schedule: between(25, 150).map(eachMultipleOf) }),
  );
  const others = fc.record({
    startDate: rarely(date(0, 299)),
    stopDate: rarely(date(300, 700)),
    duration: rarely(between(1, 300)),
    lead: rarely(fc.boolean()),
    jitter: rarely(between(1, 30)),
    overlap: fc.constantFrom('skip', 'queue'),
    // A run that ends at the very instant of a tick may do so before or after it, so none does.
    data: fc.oneof(
      fc.constant(0),
      between(1, 60).map((ms) => ms + 1 / 64),
    ),
  });
  const call = fc.oneof(
    { weight: 3, arbitrary: fc.tuple(fc.constant('add'), id, cadence, others) },
    fc.tuple(fc.constant('update'), id, fc.oneof(cadence, fc.record({ enabled: fc.boolean() }))),
    fc.tuple(fc.constantFrom('remove', 'runNow', 'reset'), id),
    fc.tuple(fc.constant('interval'), between(5, 20)),
    fc.tuple(fc.constantFrom('pause', 'resume', 'resume', 'start')),
  );
  const steps = listOf(fc.oneof(call, fc.tuple(fc.constant('advance'), fc.nat(150))), 20);
  const timerOptions = fc.record({ align: fc.boolean(), concurrency: fc.constantFrom(1, Infinity) });

  async function play(options, moves, innerMoves, isHeard) {
    const watch = ['taskSkipped', 'taskCompleted'];
    const { timer, clock, wait, log, note, host } = setup({ interval: 10, random: () => 0.5, watch, ...options });
    const pending = [...innerMoves];
    function callback({ id, data, run }) {
      note(`${id}, due at ${run.scheduledAt - EPOCH}, on tick ${timer.tickCount}`);
      const next = pending.shift();
      if (next) perform(next);
      return data && wait(data);
    }
    function perform([name, target, ...parts]) {
      const task = timer.get(target);
      if (name === 'advance') return clock.advance(target);
      if (name === 'interval') timer.interval = target;
      else if (!target) timer[name]();
      else if (name === 'add') task ?? timer.add(Object.assign({ id: target, callback }, ...parts));
      else if (name === 'remove') task && timer.remove(task);
      else task?.[name](...parts);
    }
    if (isHeard) timer.on('tick', noop);
    for (const move of [['start'], ...moves, ['advance', 100]]) {
      await perform(move);
      // A call can make a tick due at once. A sleeping timer has then counted it, where the other has yet to wake.
      await clock.advance(0);
    }
    note(`${timer.tickCount} ticks, next in ${timer.tasks.map(({ remaining }) => remaining)}`);
    return { log, wakes: host.wakes };
  }

  const wakes = { asleep: 0, awake: 0 };
  await fc.assert(
    fc.asyncProperty(timerOptions, steps, listOf(fc.option(call, { freq: 2 }), 10), async (...program) => {
      const [asleep, awake] = [await play(...program, false), await play(...program, true)];
      expect(asleep.log).toEqual(awake.log);
      wakes.asleep += asleep.wakes;
      wakes.awake += awake.wakes;
    }),
    parameters(150),
  );
  expect(wakes.asleep).toBeLessThan(wakes.awake * 0.7);
});

it('gives the same events and figures on a Ticker as on a TaskTimer', async () => {
  const call = fc.oneof(
    fc.tuple(
      fc.constantFrom('start', 'start', 'pause', 'resume', 'resume', 'stop', 'reset', 'listen', 'listen', 'unlisten'),
    ),
    fc.tuple(fc.constant('interval'), between(5, 20)),
    fc.tuple(fc.constant('precision'), fc.constantFrom(true, false, 'high')),
  );
  const passing = fc.oneof(
    fc.tuple(fc.constantFrom('advance', 'advance', 'stall'), fc.nat(80)),
    fc.tuple(fc.constant('jump'), between(-3000, 3000)),
  );
  const timerOptions = fc.record({ align: fc.boolean(), maxCatchUp: fc.constantFrom(0, 2, 1000) });

  async function play(options, moves, innerMoves, Timer) {
    const { timer, clock } = setup({ Timer, interval: 10, ...options });
    const log = [];
    const pending = [...innerMoves];
    function hear({ timer: _, source: __, ...facts }) {
      log.push({ ...facts, at: clock.now() });
      const next = pending.shift();
      if (next) perform(next);
    }
    function perform([name, value]) {
      if (name in clock) return clock[name](value);
      if (name === 'listen') timer.off('tick').off('missed').on('tick', hear).on('missed', hear);
      else if (name === 'unlisten') timer.off('tick').off('missed');
      else if (value === undefined) timer[name]();
      else timer[name] = value;
    }
    for (const name of ['started', 'paused', 'resumed', 'stopped', 'reset', 'clockJump', 'error']) timer.on(name, hear);
    for (const move of [['listen'], ['start'], ...moves]) await perform(move);
    const { state, tickCount, runCount, runningTime, time, stats } = timer;
    return { log, state, tickCount, runCount, runningTime, time, stats };
  }

  const steps = listOf(fc.oneof(call, passing), 20);
  await fc.assert(
    fc.asyncProperty(timerOptions, steps, listOf(fc.option(call, { freq: 2 }), 10), async (...program) => {
      expect(await play(...program, Ticker)).toEqual(await play(...program));
    }),
    parameters(200),
  );
});
