import { describe, expect, it } from 'vitest';
import { countdown, stopwatch } from '../../../src/add-ons/lite/index.js';
import { EPOCH, expectRefusal, HOSTS, HOUR } from '../../support/setup.js';
import { setupClock } from './support.js';

function followed(target, { distort, ...options } = {}) {
  const parts = setupClock({ distort });
  const tea = countdown(target, { ...options, clock: parts.clock });
  parts.follow(tea);
  return { ...parts, tea };
}

it.each(HOSTS.slice(0, 2))(
  'shows each number for a second, and 0 on time, on a host that wakes %s',
  async (_name, distort) => {
    const { tea, at, log, sleeps } = followed('3s', { distort });
    await at(300);
    tea.start();
    await at(9000);
    expect(log).toEqual([
      '3000 idle at 0',
      '3000 running at 300',
      '2000 running at 1300',
      '1000 running at 2300',
      '0 done at 3300',
    ]);
    expect(sleeps.size).toBe(0);
  },
);

it.each([new Date(EPOCH + 2500), EPOCH + 2500])('runs at once to %o, in steps counted back from it', async (date) => {
  const { at, log } = followed(date, { step: '2s' });
  await at(9000);
  expect(log).toEqual(['4000 running at 0', '2000 running at 500', '0 done at 2500']);
});

it('is done at once if its date has passed', () => {
  expect(followed(new Date(0)).log).toEqual(['0 done at 0']);
});

it('can be paused, extended, started over and reset', async () => {
  const { tea, at, log } = followed('2s');
  const { start, pause, resume, reset, add } = tea;
  for (const [time, act] of [
    [0, () => pause().add('1s').start()],
    [400, pause],
    [5000, resume],
    [5700, start],
    [8000, () => pause().resume()],
    [9000, () => add(500)],
    [10_000, reset],
    [11_000, () => reset('5s').resume()],
    [11_500, () => reset(new Date(EPOCH + 12_000))],
  ]) {
    await at(time);
    act();
  }
  await at(20_000);
  expect(log.join(', ')).toBe(
    '2000 idle at 0, 3000 idle at 0, 3000 running at 0, 3000 paused at 400, 3000 running at 5000, ' +
      '2000 running at 5600, 1000 running at 6700, 0 done at 7700, 1000 running at 9000, 0 done at 9500, ' +
      '2000 idle at 10000, 5000 idle at 11000, 5000 running at 11000, 1000 running at 11500, 0 done at 12000',
  );
});

it('counts the time that the machine sleeps, and a duration ignores a calendar that is set back', async () => {
  const { clock, manual } = setupClock();
  const all = [countdown('3h', { clock }).start(), countdown(new Date(EPOCH + 3 * HOUR), { clock })];
  const hoursAfter = (jump) => {
    manual.jump(jump * HOUR);
    return all.map(({ value }) => value.remaining / HOUR);
  };
  expect([1, -2, 1].map(hoursAfter)).toEqual([
    [2, 2],
    [2, 4],
    [1, 3],
  ]);
});

it('takes no stall between its reads of the clock for sleep', () => {
  const { clock, manual } = setupClock();
  const stalling = { ...clock, wallTime: () => manual.stall(stall) ?? clock.wallTime() };
  let stall = 0;
  const tea = countdown('1m', { clock: stalling }).start();
  stall = 5000;
  tea.value;
  stall = 0;
  expect(tea.value.remaining).toBe(55_000);
});

describe('over a reload', () => {
  /** What a page that is loaded `ms` later makes of the stored text. */
  const reloaded = (text, ms) =>
    countdown('1m', { from: JSON.parse(text), clock: setupClock({ wallTime: EPOCH + ms }).clock });

  it.each([
    ['a deadline', (tea) => tea, { remaining: 30_000, state: 'running' }],
    ['a pause', (tea) => tea.pause(), { remaining: 50_000, state: 'paused' }],
    ['an extension', (tea) => tea.add('5s'), { remaining: 35_000, state: 'running' }],
    ['a new duration', (tea) => tea.reset('5m'), { remaining: 300_000, state: 'idle' }],
    ['an end', (tea) => tea.reset(new Date(EPOCH + 20_000)), { remaining: 0, state: 'done' }],
  ])('it keeps %s', async (_name, change, value) => {
    const { tea, at } = followed('1m');
    tea.start();
    await at(10_000);
    expect(reloaded(JSON.stringify(change(tea)), 30_000).value).toEqual(value);
  });

  const VERSION_1 = `{"format":"tickwell-countdown","version":1,"state":"running","ms":9000,"savedAt":${EPOCH},"target":9000,"isDate":false}`;

  it('it writes and reads version 1', () => {
    expect(JSON.stringify(followed('9s').tea.start())).toBe(VERSION_1);
    const tea = reloaded(VERSION_1, 2000);
    expect([tea.value.remaining, tea.start().value.remaining]).toEqual([7000, 9000]);
  });

  it.each([
    ['a duration ignores', '9s', 9000],
    ['a date follows', new Date(EPOCH + 9000), HOUR + 9000],
  ])('%s a calendar that was set back meanwhile', (_name, target, remaining) => {
    expect(reloaded(JSON.stringify(followed(target).tea.start()), -HOUR).value.remaining).toBe(remaining);
  });

  it('it starts afresh if nothing was stored', () => {
    expect(reloaded(null, 0).value).toEqual({ remaining: 60_000, state: 'idle' });
  });

  it.each([
    VERSION_1,
    stopwatch().toJSON(),
    ...[{ version: 2 }, { ms: null }, { state: 'done' }, { target: '9s' }].map((change) => ({
      ...JSON.parse(VERSION_1),
      ...change,
    })),
  ])('it refuses %j', (from) => {
    expectRefusal(
      () => countdown('1m', { from }),
      'INVALID_OPTION',
      'an object from toJSON(), in version 1 of "tickwell-countdown"',
    );
  });
});

it.each([
  ...['2027-03-01T09:00Z', '03/01/2027', 'March 1, 2027', '1803891600000'].map((text) => [text, 'new Date(']),
  [new Date(NaN), 'a valid Date'],
  ['5:00', 'hours:minutes:seconds'],
  [-1, '0 ms or more'],
])('refuses %j, and changes nothing', (target, advice) => {
  const { tea, log } = followed('1s');
  expectRefusal(() => countdown(target), 'INVALID_OPTION', advice);
  expectRefusal(() => tea.reset(target), 'INVALID_OPTION', advice);
  expectRefusal(() => tea.add('soon'), 'INVALID_OPTION', 'add: duration is');
  tea.reset();
  expect(log).toEqual(['1000 idle at 0']);
});

it('takes a duration with large amounts for no date', () => {
  expect(countdown('1h 1500 ms', { step: 1 }).value.remaining).toBe(HOUR + 1500);
});
