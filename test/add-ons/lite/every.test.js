import { getEventListeners } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { every } from '../../../src/add-ons/lite/index.js';
import { captureConsole, DAY, EPOCH, expectRefusal, fail, HOSTS, never, noop } from '../../support/setup.js';
import { setupClock } from './support.js';

function start(period, { distort, callback = noop, ...options } = {}) {
  const parts = setupClock({ distort });
  const onRun = (run) => {
    parts.note(`${run.number}${run.missed ? `, missed ${run.missed},` : ''}`);
    return callback(run, parts);
  };
  return { ...parts, stop: every(period, onRun, { ...options, clock: parts.clock }) };
}

it.each(HOSTS)('does not drift and is never early, on a host that wakes %s', async (_name, distort) => {
  const lateness = [];
  const callback = ({ number }, { manual }) => void lateness.push(manual.now() - (number * 1000) / 60);
  await start(1000 / 60, { distort, callback }).at(10_010);
  expect(lateness).toHaveLength(600);
  expect(lateness.filter((ms) => ms < -1e-9 || ms > 7.001)).toEqual([]);
});

it('waits longer than a timeout can', async () => {
  const { manual, sleeps, log, at } = start('40d');
  expect([...sleeps]).toEqual([{ ms: 10_000 }]);
  manual.stall(40 * DAY - 1);
  await at(40 * DAY);
  expect(log).toEqual([`1 at ${40 * DAY}`]);
});

it('skips the runs that fall due during a run, and tells the next one', async () => {
  const { log, at } = start(100, { callback: ({ number }, { wait }) => number === 1 && wait(250) });
  await at(500);
  expect(log).toEqual(['1 at 100', '2, missed 2, at 400', '3 at 500']);
});

it('warns once of a run that does not end', async () => {
  const warnings = captureConsole('warn');
  const { at } = start('2m', { lead: true, callback: never });
  await at(20 * 60_000 - 1);
  expect(warnings).toEqual([]);
  await at(60 * 60_000);
  expect(warnings).toEqual([[expect.stringContaining('has not settled')]]);
});

describe('after a stall', () => {
  async function stalled(ms, options) {
    const parts = start(100, options);
    parts.manual.stall(ms);
    await parts.manual.advance(50);
    return parts.log;
  }

  it('makes the newest run', async () => {
    expect(await stalled(350)).toEqual(['1, missed 2, at 350', '2 at 400']);
  });

  it("makes all runs under catchUp: 'all', one after another", async () => {
    const callback = (_run, { wait }) => wait(15);
    expect(await stalled(350, { catchUp: 'all', callback })).toEqual(['1 at 350', '2 at 365', '3 at 380', '4 at 400']);
  });

  it('lets new times join a catch-up only while it gains on them', async () => {
    const { manual, at, log } = start(100, { catchUp: 'all', callback: (_run, { wait }) => wait(230) });
    manual.stall(250);
    await at(1300);
    expect(log).toEqual([
      '1 at 250',
      '2, missed 1, at 480',
      '3, missed 3, at 710',
      '4, missed 2, at 1000',
      '5, missed 2, at 1300',
    ]);
  });

  it('makes up no more runs than a timer would', async () => {
    const log = await stalled(500_000, { catchUp: 'all' });
    expect([log[0], log.length]).toEqual(['1, missed 3999, at 500000', 1001]);
  });
});

it('follows the calendar up to its startDate, and at its stopDate, but not in between', async () => {
  const { manual, sleeps, log, at } = start('20s', { startDate: new Date(EPOCH + 60_000), stopDate: EPOCH + 100_000 });
  manual.jump('30s');
  await at(35_000);
  manual.jump(-5000);
  await at(75_000);
  expect([log, sleeps.size]).toEqual([['1 at 30000', '2 at 50000', '3 at 70000'], 0]);
});

it('sends errors to the console, and goes on', async () => {
  const errors = captureConsole('error');
  const callback = ({ number }) => (number === 1 ? fail('thrown') : Promise.reject(new Error('rejected')));
  await start(100, { callback }).at(300);
  expect(errors.map(([error]) => error.message)).toEqual(['thrown', 'rejected', 'rejected']);
});

it.each(['its function', 'a signal'])('stops by %s, aborts its run, and leaves nothing behind', async (way) => {
  const errors = captureConsole('error');
  const controller = new AbortController();
  const callback = ({ signal }, { note }) =>
    new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason, note('aborted'))));
  const { stop, sleeps, log, at } = start(100, { callback, signal: controller.signal });
  await at(150);
  if (way === 'a signal') controller.abort();
  else stop();
  expect([sleeps.size, getEventListeners(controller.signal, 'abort')]).toEqual([0, []]);
  await at(500);
  expect([log, errors]).toEqual([['1 at 100', 'aborted at 150'], []]);
});

it('can be stopped by its callback, and does not start under a signal that has aborted', async () => {
  const own = start(100, { callback: () => own.stop() });
  const aborted = start(100, { lead: true, signal: AbortSignal.abort() });
  await Promise.all([own.at(500), aborted.at(500)]);
  expect([own.log, aborted.log, own.sleeps.size, aborted.sleeps.size]).toEqual([['1 at 100'], [], 0, 0]);
});

it('reads settings from text, and passes unref on to the host', async () => {
  const { sleeps, log, at } = start('"1s"', { lead: 'true', totalRuns: '2', unref: 'TRUE', delay: '00:00:02' });
  expect([...sleeps]).toEqual([{ ms: 2000, unref: true }]);
  await at(9000);
  expect([log, sleeps.size]).toEqual([['1 at 0', '2 at 2000'], 0]);
});

it('runs under fake timers that are moved on without an await', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const callback = vi.fn();
  const stop = every('1s', callback);
  vi.advanceTimersByTime(5000);
  stop();
  expect([callback.mock.calls.length, vi.getTimerCount()]).toEqual([5, 0]);
});

it.each(
  [
    [[0, noop], 'every: period is 0, but must be 1 ms or more'],
    [[noop, 1000], 'every: period is a function, but'],
    [['1s'], 'every: callback is undefined, but must be a function.'],
    [['1s', noop, { totalRun: 1 }], 'every: unknown option "totalRun". Did you mean "totalRuns"?'],
    [['1s', noop, { startDate: '2027-03-01' }], /startDate is "2027-03-01", but must be .* new Date\(/],
    [['1s', noop, { stopDate: new Date(NaN) }], 'stopDate is Invalid Date'],
    [['1s', noop, { stopDate: 1_803_891_600 }], 'not seconds'],
    [['1s', noop, { startDate: EPOCH, stopDate: EPOCH }], 'startDate must be before stopDate', 'INVALID_DATE_RANGE'],
  ].map(([args, message, code = 'INVALID_OPTION']) => ({ args, message, code })),
)('refuses: $message', ({ args, message, code }) => {
  expectRefusal(() => every(...args), code, message);
});
