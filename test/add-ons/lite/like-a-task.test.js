// Moving up from `every` to a task with the same options must change no time.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { every } from '../../../src/add-ons/lite/index.js';
import { TaskTimer } from '../../../src/index.js';
import { parameters } from '../../core/properties/parameters.js';
import { EPOCH } from '../../support/setup.js';
import { setupClock } from './support.js';

const between = (min, max) => fc.integer({ min, max });
const date = (min, max) => between(min, max).map((ms) => EPOCH + ms);

const PROGRAMS = fc.record({
  period: between(5, 120),
  options: fc.record(
    {
      delay: between(0, 200),
      lead: fc.boolean(),
      totalRuns: between(0, 8),
      startDate: date(-300, 300),
      stopDate: date(301, 900),
      catchUp: fc.constantFrom('all', 'latest'),
    },
    { requiredKeys: [] },
  ),
  runLengths: fc.array(fc.oneof(fc.constant(0), between(1, 150)), { minLength: 1, maxLength: 4 }),
  stalls: fc.array(fc.tuple(between(2, 200), between(0, 300)), { maxLength: 3 }),
});

/**
 * The start of each run, with its number and the skips before it. The order of two things at one instant is not
 * promised, so a run ends between two ticks, and never during a stall.
 */
async function play({ period, options, runLengths, stalls }, start) {
  const { clock, manual, wait } = setupClock();
  const runs = [];
  let isRunning = false;
  const stop = start(period, options, clock, ({ number, missed }) => {
    runs.push(`${number} at ${manual.now()}, missed ${missed}`);
    const length = runLengths[number % runLengths.length];
    isRunning = length > 0;
    return isRunning && wait(length + 1 / 1024).then(() => (isRunning = false));
  });
  // A task that is due at the very start has to wait for tick 1, so `every` is kept waiting too.
  manual.stall(1);
  for (const [before, length] of stalls) {
    await manual.advance(before);
    // Whether one late run alone begins a catch-up depends on the timer's interval, which `every` does not have.
    const untilFirst = Math.max(0, (options.startDate ?? EPOCH) + (options.delay ?? 0) - manual.wallTime());
    const untilTwoAreDue = untilFirst + 2 * period;
    if (!isRunning) manual.stall(length + (options.catchUp === 'all' ? untilTwoAreDue : 0));
  }
  await manual.advance(400);
  stop();
  return runs;
}

const asEvery = (period, options, clock, callback) => every(period, callback, { ...options, clock });

function asTask(period, options, clock, onRun) {
  const timer = new TaskTimer({ interval: 1, clock });
  let skipped = 0;
  function callback({ run: { number } }) {
    const missed = skipped;
    skipped = 0;
    return onRun({ number, missed });
  }
  timer.on('taskSkipped', ({ count }) => (skipped += count));
  timer.add({ ...options, every: period, callback }).start();
  return () => timer.stop();
}

it('runs at the same times as a task', async () => {
  const agrees = async (program) => {
    // A task runs at most once a tick. After a past `startDate`, tick 1 can hold its own time and the one before.
    const { startDate, delay = 0, catchUp } = program.options;
    fc.pre(catchUp !== 'all' || (startDate + delay - EPOCH - 1) % program.period !== 0);
    expect(await play(program, asEvery)).toEqual(await play(program, asTask));
  };
  await fc.assert(fc.asyncProperty(PROGRAMS, agrees), parameters(300));
});
