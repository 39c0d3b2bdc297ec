// A run that does not repeat is easily lost without a trace, since no count of due runs shows the gap.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EPOCH, eachMultipleOf, setup } from '../../support/setup.js';
import { parameters } from './parameters.js';

const IDS = ['a', 'b', 'c'];
const id = fc.constantFrom(...IDS);
const ms = (max) => fc.integer({ min: 1, max });
const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const listOf = (arbitrary, maxLength) => fc.array(arbitrary, { maxLength, size: 'max' });
const passing = fc.tuple(fc.constantFrom('advance', 'advance', 'stall'), fc.nat(60));
const concurrency = fc.constantFrom(1, 2, Infinity);
/** How long a callback goes on after it has returned, in ms. */
const work = fc.oneof(fc.constant(0), ms(50));

it('runs a single run after the last time that it was named, whatever holds it up', async () => {
  const naming = fc.tuple(fc.constant('name'), id, fc.constantFrom('delay', 'at'), ms(40));
  const call = fc.oneof(
    naming,
    fc.tuple(fc.constantFrom('disable', 'enable', 'runNow'), id),
    fc.tuple(fc.constantFrom('pause', 'resume')),
  );
  const options = fc.record({
    overlap: fc.constantFrom('skip', 'queue', 'replace'),
    jitter: sometimes(ms(30)),
    defer: fc.boolean(),
    data: work,
  });
  const tasks = fc.tuple(options, options, options);
  const steps = listOf(fc.oneof(call, passing), 20);
  await fc.assert(
    fc.asyncProperty(concurrency, tasks, steps, listOf(sometimes(call), 8), async (limit, specs, moves, innerMoves) => {
      const { timer, clock, add, wait } = setup({ interval: 10, concurrency: limit, random: () => 0.5 });
      /** The tasks that are owed a run, each with the time before which it must not start. */
      const owed = new Map();
      const problems = [];
      const pending = [...innerMoves];
      function perform([name, target, option, amount]) {
        const task = timer.get(target);
        if (name === 'advance' || name === 'stall') return clock[name](target);
        if (name === 'pause' || name === 'resume') timer[name]();
        else if (name === 'runNow') task.runNow();
        else if (name !== 'name') task.enabled = name === 'enable';
        else {
          owed.set(target, clock.now() + amount);
          task.update({ [option]: option === 'at' ? clock.wallTime() + amount : amount });
        }
      }
      function callback(task) {
        if (task.run.reason !== 'manual') {
          if (!(clock.now() >= owed.get(task.id))) problems.push(`${task.id} ran early or twice`);
          owed.delete(task.id);
        }
        const next = pending.shift();
        if (next) perform(next);
        return task.data && wait(task.data);
      }
      for (const [index, spec] of specs.entries())
        owed.set(add({ id: IDS[index], delay: 10, ...spec, callback }).id, 10);
      timer.start();
      for (const move of moves) await perform(move);
      pending.length = 0;
      for (const task of timer.resume().tasks) task.enabled = true;
      await clock.advance(600);
      expect([problems, [...owed.keys()]]).toEqual([[], []]);
      expect(timer.tasks.map(({ status }) => status)).toEqual(['completed', 'completed', 'completed']);
    }),
    parameters(150),
  );
});

it('starts or reports the lead run of each task, whatever the other lead runs do', async () => {
  const calls = listOf(fc.constantFrom('pause', 'pause', 'resume', 'stop'), 2);
  const tasks = fc.array(fc.record({ calls, work, defer: fc.boolean() }), { minLength: 2, maxLength: 5 });
  const ending = fc.constantFrom('resume', 'stop');
  await fc.assert(
    fc.asyncProperty(concurrency, tasks, fc.boolean(), ending, async (limit, specs, joinsLater, end) => {
      const { timer, clock, wait } = setup({ interval: 10, concurrency: limit });
      if (joinsLater) timer.start();
      timer.add(
        specs.map(({ calls, work, defer }) => ({
          lead: true,
          every: '1h',
          defer,
          callback() {
            for (const method of calls) timer[method]();
            return work && wait(work);
          },
        })),
      );
      if (!joinsLater) timer.start();
      // Each run may pause the timer once more.
      for (const _ of specs) {
        await clock.advance(60);
        timer[end]();
      }
      await clock.advance(60);
      expect(timer.tasks.map(({ stats }) => stats.runs + stats.skipped)).toEqual(specs.map(() => 1));
    }),
    parameters(200),
  );
});

it('starts no run during a pause that a callback began between ticks, and loses none to it', async () => {
  const cadence = fc.oneof(
    ms(150).map((offset) => ({ at: EPOCH + offset })),
    fc.integer({ min: 10, max: 60 }).map((period) => ({ schedule: eachMultipleOf(period), totalRuns: 2 })),
  );
  const tasks = fc.array(fc.record({ cadence, pauses: fc.boolean(), work }), { minLength: 2, maxLength: 5 });
  const steps = listOf(fc.oneof({ weight: 3, arbitrary: passing }, fc.constant(['resume'])), 10);
  await fc.assert(
    fc.asyncProperty(concurrency, tasks, steps, async (limit, specs, moves) => {
      const { timer, clock, wait } = setup({ interval: '1h', concurrency: limit });
      const states = new Set();
      let mayPause = true;
      const callbackOf = (pauses, work) => () => {
        states.add(timer.state);
        if (pauses && mayPause) timer.pause();
        return work && wait(work);
      };
      timer.add(specs.map(({ cadence, pauses, work }) => ({ ...cadence, callback: callbackOf(pauses, work) }))).start();
      for (const [name, amount] of moves) await (name === 'resume' ? timer.resume() && 0 : clock[name](amount));
      mayPause = false;
      timer.resume();
      await clock.advance(1000);
      expect([...states]).toEqual(['running']);
      expect(timer.tasks.map(({ currentRuns }) => currentRuns)).toEqual(
        specs.map(({ cadence }) => cadence.totalRuns ?? 1),
      );
    }),
    parameters(200),
  );
});
