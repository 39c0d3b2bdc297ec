import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { EPOCH, fail, never, setup } from '../../support/setup.js';
import { parameters } from './parameters.js';

const ms = (max) => fc.integer({ min: 1, max });
const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const rarely = (arbitrary) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, arbitrary);

const countable = fc.oneof(
  fc.record({ tickInterval: ms(3) }),
  fc.record({ every: fc.integer({ min: 10, max: 45 }) }),
  fc.record({ rate: fc.constantFrom(25, 100, 250) }),
  // Counting a schedule's missed times may stop at 1,000, which periods this long never reach.
  fc.integer({ min: 6, max: 60 }).map((period) => ({
    data: period,
    schedule: { next: (after) => EPOCH + (Math.floor((after - EPOCH) / period) + 1) * period },
  })),
);
const anyCadence = fc.oneof(
  countable,
  fc.record({ cooldown: fc.oneof(fc.nat(30), fc.record({ max: ms(30) })), delay: rarely(ms(30)) }),
  fc.record({ every: fc.constant({ min: 10, max: 40 }) }),
  fc.record({ delay: ms(90) }),
  fc.record({ at: ms(200).map((offset) => EPOCH + offset) }),
);
const controls = fc.record({
  concurrency: sometimes(fc.constantFrom(1, 2, 3, Infinity)),
  overlap: sometimes(fc.constantFrom('skip', 'queue', 'replace')),
  catchUp: sometimes(fc.constantFrom('all', 'latest')),
  timeout: rarely(ms(50)),
  warnAfter: rarely(ms(50)),
  jitter: rarely(ms(30)),
  defer: rarely(fc.boolean()),
  maxLateness: rarely(ms(50)),
  backoff: rarely(ms(40).map((delay) => (failures) => failures * delay)),
  retry: rarely(fc.record({ times: ms(3), delay: fc.nat(30) })),
  when: rarely(fc.constant((task) => (task.stats.runs + task.stats.skipped) % 3 > 0)),
});
const endings = fc.record({
  totalRuns: rarely(ms(6)),
  duration: rarely(ms(200)),
  startDate: rarely(ms(99).map((offset) => EPOCH + offset)),
  stopDate: rarely(ms(300).map((offset) => EPOCH + 100 + offset)),
  until: rarely(fc.constant((task) => task.currentRuns > 4)),
  lead: rarely(fc.boolean()),
  removeOnCompleted: rarely(fc.boolean()),
});
const behaviours = fc.array(fc.tuple(fc.constantFrom('sync', 'throw', 'succeed', 'reject', 'hang', 'deaf'), ms(60)), {
  minLength: 1,
});
const timerOptions = fc.record({
  concurrency: fc.constantFrom(1, 3, Infinity),
  maxCatchUp: fc.constantFrom(0, 3, 1000),
});
const passing = fc.tuple(fc.constantFrom('advance', 'advance', 'stall'), fc.nat(80));

/** A timer that checks, at every event, what must hold whatever happens. */
function watchedTimer(options, script) {
  let seed = 1;
  const world = setup({
    ...options,
    interval: 10,
    random: () => (seed = (seed * 16_807) % 2_147_483_647) / 2_147_483_647,
  });
  const { timer, wait } = world;
  const inFlight = new Map();
  const problems = [];
  const check = (holds, problem) => holds || problems.push(problem);
  // A run's lane is free once it has a duration, so that a taskError listener can try again.
  const going = () => [...inFlight.keys()].filter(({ duration }) => duration === undefined);
  const runsOf = (task) => going().filter((run) => inFlight.get(run) === task);
  timer.on('error', ({ error }) => problems.push(error));
  timer.on('taskError', ({ run }) => check(inFlight.has(run), 'taskError outside a run'));
  timer.on('taskRetry', ({ run }) => check(going().includes(run), 'taskRetry outside a run'));
  timer.on('task', ({ task, run }) => {
    check(!runsOf(task).some(({ lane }) => lane === run.lane), 'a lane is shared');
    inFlight.set(run, task);
    check(going().length <= options.concurrency, "over the timer's concurrency");
    check(runsOf(task).length <= task.concurrency, "over the task's concurrency");
    if (run.reason === 'manual') return;
    check(task.currentRuns <= (task.totalRuns ?? Infinity), 'over totalRuns');
    check(!(run.startedAt < task.startDate || run.startedAt >= task.stopDate), 'outside its dates');
    check(run.startedAt >= run.scheduledAt, 'early');
    check(timer.state === 'running' || timer.state === 'paused', 'started on a stopped timer');
  });
  timer.on('taskEnd', ({ run }) => check(inFlight.delete(run), 'a second taskEnd'));
  timer.on('taskCompleted', ({ task }) => check(![...inFlight.values()].includes(task), 'completed before a taskEnd'));

  let calls = 0;
  const callback = (task) => {
    const [kind, duration] = script[calls++ % script.length];
    if (kind === 'throw') fail();
    if (kind === 'succeed') return wait(duration, task.signal);
    if (kind === 'reject') return wait(duration, task.signal).then(fail);
    if (kind === 'deaf') return wait(duration).then(fail);
    if (kind === 'hang') return never();
  };
  const shutDown = async () => {
    const outcome = timer
      .shutdown({ grace: 20, timeout: 40 })
      .catch(({ code }) => expect(code).toBe('SHUTDOWN_TIMEOUT'));
    await world.clock.advance(40);
    await outcome;
    expect(problems).toEqual([]);
    expect(inFlight.size).toBe(0);
    expect(world.host).toMatchObject({ pending: 0, most: 1 });
    await world.clock.advance(100);
  };
  return { ...world, callback, shutDown };
}

function expectNoUnhandledRejection() {
  const listener = vi.fn();
  process.on('unhandledRejection', listener);
  onTestFinished(() => {
    process.off('unhandledRejection', listener);
    expect(listener).not.toHaveBeenCalled();
  });
}

it('starts or reports every due run, within all limits', async () => {
  expectNoUnhandledRejection();
  const tasks = fc.array(fc.tuple(countable, controls), { minLength: 1, maxLength: 4 });
  const steps = fc.array(fc.oneof({ weight: 4, arbitrary: passing }, fc.tuple(fc.constantFrom('pause', 'resume'))), {
    size: 'medium',
  });
  await fc.assert(
    fc.asyncProperty(timerOptions, tasks, behaviours, steps, async (options, specs, script, moves) => {
      const { timer, clock, callback, shutDown } = watchedTimer(options, script);
      const heard = new Map();
      const hear = ({ task, count = 1 }) => heard.set(task, (heard.get(task) ?? 0) + count);
      timer.on('task', hear).on('taskSkipped', hear);
      timer.add(specs.map(([cadence, more]) => ({ ...cadence, ...more, callback }))).start();
      for (const [name, amount] of moves) await (amount === undefined ? timer : clock)[name](amount);
      timer.resume();
      await clock.advance(0);
      const ticks = timer.tickCount;
      const now = clock.now();
      expect(ticks).toBe(Math.floor(timer.runningTime / 10));
      await shutDown();
      for (const task of timer.tasks) {
        const { schedule, data, rate, every, tickInterval } = task;
        const byTicks = rate
          ? Math.ceil((ticks * rate) / 100)
          : Math.floor((ticks * 10) / (every ?? tickInterval * 10));
        const due = schedule ? Math.floor(now / data) : byTicks;
        expect(heard.get(task) ?? 0).toBe(due);
        expect(task.stats.runs + task.stats.skipped).toBe(due);
      }
    }),
    parameters(250),
  );
});

it('stays consistent when any method is called from any callback or listener', async () => {
  expectNoUnhandledRejection();
  const id = fc.constantFrom('a', 'b', 'c');
  const options = fc.tuple(anyCadence, controls, endings).map((parts) => Object.assign({}, ...parts));
  const call = fc.oneof(
    { weight: 2, arbitrary: fc.tuple(fc.constant('add'), id, options) },
    fc.tuple(fc.constant('update'), id, fc.oneof(anyCadence, fc.record({ enabled: fc.boolean() }))),
    fc.tuple(fc.constantFrom('remove', 'runNow', 'complete', 'reset', 'toJSON'), id),
    fc.tuple(fc.constantFrom('pause', 'resume', 'resume', 'stop', 'start', 'start', 'reset', 'drain')),
  );
  const steps = fc.array(fc.oneof(call, passing), { maxLength: 40, size: 'max' });
  const inner = fc.array(fc.option(call, { freq: 2 }), { maxLength: 80, size: 'max' });
  await fc.assert(
    fc.asyncProperty(timerOptions, behaviours, steps, inner, async (settings, script, moves, innerMoves) => {
      const { timer, clock, callback, shutDown } = watchedTimer(settings, script);
      const pending = [...innerMoves];
      const promises = [];
      const meddle = () => {
        const next = pending.shift();
        if (next) perform(next);
      };
      function perform([name, target, value]) {
        const task = timer.get(target);
        if (name === 'advance' || name === 'stall') return clock[name](target);
        if (!target) promises.push(timer[name]());
        else if (name === 'add')
          task ?? timer.add({ id: target, ...value, callback: (self) => meddle() ?? callback(self) });
        else if (name === 'remove') task && timer.remove(task);
        else promises.push(task?.[name](value));
      }
      for (const name of Object.values(timer.constructor.Event)) timer.on(name, meddle);
      for (const move of [['start'], ...moves]) await perform(move);
      pending.length = 0;

      // No task may be left stranded: one that is to run again knows when.
      timer.resume();
      await clock.advance(10);
      for (const task of timer.state === 'running' ? timer.tasks : []) {
        const isBounded = task.stopDate || task.duration || task.backoff || task.jitter || task.defer;
        if (task.status === 'idle' && !isBounded) expect(task.nextRunAt, task.id).not.toBeNull();
      }
      await shutDown();
      await Promise.all(promises);
    }),
    parameters(500),
  );
});
