// A run that nobody hears takes shortcuts: it has no record, and shares readings of the clock. None may show.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Event } from '../../../src/index.js';
import { EPOCH, fail, noop, setup } from '../../support/setup.js';
import { parameters } from './parameters.js';

const between = (min, max) => fc.integer({ min, max });
const rarely = (arbitrary) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, arbitrary);
const listOf = (arbitrary, maxLength) => fc.array(arbitrary, { maxLength, size: 'max' });

const id = fc.constantFrom('a', 'b', 'c');
const cadence = fc.oneof(
  fc.record({ tickInterval: between(1, 3) }),
  fc.record({ every: fc.constantFrom(20, 40, 55) }),
  fc.record({ cooldown: fc.nat(50) }),
  fc.record({ rate: fc.constant(120) }),
  fc.record({ at: between(0, 300).map((offset) => EPOCH + offset) }),
);
const others = fc.record({
  lead: rarely(fc.boolean()),
  totalRuns: rarely(between(1, 4)),
  concurrency: rarely(fc.constant(2)),
  overlap: rarely(fc.constantFrom('queue', 'replace')),
  timeout: rarely(fc.constant(15)),
  retry: rarely(fc.constant({ times: 1, delay: 7 })),
  data: fc.record({ holds: fc.nat(2), waits: rarely(between(1, 40)), fails: rarely(fc.constant(true)) }),
});
const call = fc.oneof(
  fc.tuple(fc.constant('add'), id, cadence, others),
  fc.tuple(fc.constant('update'), id, fc.oneof(cadence, fc.record({ enabled: fc.boolean() }))),
  fc.tuple(fc.constantFrom('reset', 'reset', 'runNow', 'complete', 'remove'), id),
  fc.tuple(fc.constantFrom('pause', 'resume', 'start', 'stop')),
);
const program = fc.record({
  concurrency: fc.constantFrom(1, Infinity, Infinity),
  tasks: listOf(fc.tuple(fc.constant('add'), id, cadence, others), 4),
  moves: listOf(fc.oneof(call, fc.tuple(fc.constant('advance'), fc.nat(100))), 12),
  innerMoves: listOf(fc.option(call, { freq: 2 }), 10),
});

/** What a user can read. Callbacks read none of it, since that would give their runs a record. */
const factsOf = (timer) => ({
  state: timer.state,
  runs: timer.taskRunCount,
  tasks: timer.tasks.map((task) => ({ ...task.toJSON(), run: task.run?.toJSON() })),
});

async function play({ concurrency, tasks, moves, innerMoves }, heard) {
  const { timer, clock, wait, log, note } = setup({ interval: 20, concurrency, silentErrors: true });
  const pending = [...innerMoves];
  function callback({ id, data: { holds, waits, fails } }) {
    note(id);
    const next = pending.shift();
    if (next) perform(next);
    clock.stall(holds);
    const end = fails ? fail : () => id;
    return waits ? wait(waits + 1 / 8).then(end) : end();
  }
  function perform([name, target, ...parts]) {
    const task = timer.get(target);
    if (name === 'advance') return clock.advance(target);
    if (!target) timer[name]();
    else if (name === 'add') task ?? timer.add(Object.assign({ id: target, callback }, ...parts));
    else if (name === 'remove') task && timer.remove(task);
    else task?.[name](...parts);
  }
  for (const name of heard) timer.on(name, noop);
  for (const move of [...tasks, ['start'], ...moves, ['advance', 50]]) {
    await perform(move);
    if (move[0] === 'advance') log.push(factsOf(timer));
  }
  return log;
}

it('gives the same facts with and without listeners to its tasks', async () => {
  const names = Object.values(Event).filter((name) => name.startsWith('task'));
  await fc.assert(
    fc.asyncProperty(program, fc.subarray(names, { minLength: 1 }), async (steps, heard) => {
      expect(await play(steps, [])).toEqual(await play(steps, heard));
    }),
    parameters(200),
  );
});
