import fc from 'fast-check';
import { expect, it } from 'vitest';
import { setup } from '../../support/setup.js';
import { NaiveTimer } from './naive-timer.js';
import { parameters } from './parameters.js';

const id = fc.constantFrom('a', 'b', 'c', 'd');
const cadence = fc.oneof(
  fc.record({ tickInterval: fc.integer({ min: 1, max: 4 }), tickDelay: fc.nat(3) }, { requiredKeys: ['tickInterval'] }),
  fc.record({ every: fc.integer({ min: 20, max: 70 }), catchUp: fc.constant('all') }),
);
const call = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(fc.constant('add'), id, cadence, fc.option(fc.integer({ min: 1, max: 5 }))) },
  {
    weight: 3,
    arbitrary: fc.tuple(fc.constant('update'), id, fc.oneof(cadence, fc.record({ enabled: fc.boolean() }))),
  },
  fc.tuple(fc.constant('remove'), id),
  fc.tuple(fc.constant('interval'), fc.integer({ min: 5, max: 20 })),
  { weight: 3, arbitrary: fc.tuple(fc.constantFrom('pause', 'resume', 'resume', 'stop', 'start', 'start')) },
);
const step = fc.oneof(
  call,
  fc.tuple(fc.constant('advance'), fc.nat(120)),
  fc.oneof(fc.tuple(fc.constant('stall'), fc.nat(200)), call),
);
/** The nth callback or listener to be called makes the nth of these calls. */
const innerCalls = fc.array(fc.option(call, { freq: 2 }), { maxLength: 60, size: 'max' });

async function play(steps, inner, make) {
  const log = [];
  const pending = [...inner];
  const hear = (text) => {
    log.push(`${text} at ${world.now()}`);
    const next = pending.shift();
    if (next) perform(next);
  };
  const world = make(
    (tick) => hear(`tick ${tick}`),
    (count) => log.push(`missed ${count}`),
  );
  const { timer } = world;
  function perform([name, target, options, totalRuns]) {
    if (name === 'add') {
      if (!timer.get(target)) timer.add({ id: target, ...options, totalRuns, callback: () => hear(target) });
    } else if (name === 'update') timer.get(target)?.update(options);
    else if (name === 'remove') timer.get(target) && timer.remove(target);
    else if (name === 'interval') timer.interval = target;
    else if (name === 'advance' || name === 'stall') return world.clock[name](target);
    else timer[name]();
  }
  for (const each of [['start'], ...steps]) {
    await perform(each);
    log.push([timer.state, timer.tickCount, ...[...'abcd'].map((name) => timer.get(name)?.currentRuns)].join());
  }
  return log;
}

it('behaves as a model that checks every task on every tick', async () => {
  let runs = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { maxLength: 50, size: 'max' }),
      innerCalls,
      fc.constantFrom(0, 2, Infinity),
      async (steps, inner, maxCatchUp) => {
        const actual = await play(steps, inner, (onTick, onMissed) => {
          const { timer, clock } = setup({ interval: 10, maxCatchUp });
          timer.on('tick', ({ tick }) => onTick(tick)).on('missed', ({ count }) => onMissed(count));
          return { timer, clock, now: () => clock.now() };
        });
        const expected = await play(steps, inner, (onTick, onMissed) => {
          const timer = new NaiveTimer({ interval: 10, maxCatchUp, onTick, onMissed });
          return { timer, clock: timer, now: () => timer.now };
        });
        expect(actual).toEqual(expected);
        runs += actual.filter((line) => /^[a-d] at/.test(line)).length;
      },
    ),
    parameters(1500),
  );
  expect(runs).toBeGreaterThan(5000);
});
