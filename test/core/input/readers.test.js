import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { readDate } from '../../../src/core/input/date.js';
import { readBoolean, readNumber, wholeNumber } from '../../../src/core/input/readers.js';
import { formatDuration, parseDuration, TaskTimer } from '../../../src/index.js';
import cases from '../../cases/inputs.json';
import typed from '../../cases/typed-inputs.json';
import { EPOCH, expectRefusal, setup } from '../../support/setup.js';

/** A case's `refuse` is `true`, or a word that the message must hold beyond its echo of the input. */
const adviceWith = (word) => new RegExp(`^(at|The duration) is .*, but must be .*${word === true ? '' : word}`);

describe('durations', () => {
  const more = [
    { input: '1.1s', ms: 1100 },
    { input: '16.67', ms: 16.67 },
    { input: '1.25s', ms: 1250 },
    { input: 'P10D', ms: 864_000_000 },
    { input: '1 wk', ms: 604_800_000 },
    { input: '00:00:01.25', ms: 1250 },
    { input: '.5 MINUTES', ms: 30_000 },
    { input: '1 day, 2 hrs, and 3 mins', ms: 93_780_000 },
    { input: '1H\t30m\n', ms: 5_400_000 },
    { input: '\ufeff250 ', ms: 250 },
    { input: '500MS', ms: 500 },
    { input: 'pt1h30m', ms: 5_400_000 },
    { input: 'PT0.5S', ms: 500 },
    { input: 'P2W', ms: 1_209_600_000 },
    { input: '36:00:01.5', ms: 129_601_500 },
    { input: '5M30S', ms: 330_000 },
    { input: '1D 2H 30M', ms: 95_400_000 },
    { input: '@every 1h30m', ms: 5_400_000 },
    { input: 'Every hour', ms: 3_600_000 },
    { input: '1 hr. 30 min.', ms: 5_400_000 },
    { input: '1h.5m', ms: 3_630_000 },
    { input: " '250' ", ms: 250 },
    ...['P1M2D', 'P1Y2M', 'P1MT5S', '1M 2H', 'every month'].map((input) => ({ input, refuse: 'month' })),
    { input: '00:60:00', refuse: 'hours:minutes:seconds' },
    { input: '@daily', refuse: 'cron' },
    ...['P', 'PT', 'PT5', 'P5', '-PT5M', 'every', 'every 5', '""', '"5s'].map((input) => ({ input, refuse: true })),
    ...['1,5s', '1 500ms', '1h 30M', '2 months', '1mo', '1h -5m', '1.2.3s', '1e3', '5s and', '5 s ago', '1h30.'].map(
      (input) => ({ input, refuse: true }),
    ),
    ...[-1, NaN, Infinity, null, true, `${'0'.repeat(100)}1s`].map((input) => ({ input, refuse: true })),
  ];

  it.each([...cases.durations, ...typed.durations, ...more])('reads $input', ({ input, ms, refuse }) => {
    if (refuse) expectRefusal(() => parseDuration(input), 'INVALID_OPTION', adviceWith(refuse));
    else expect(parseDuration(input)).toBe(ms);
  });

  it('puts them in words that read back the same', () => {
    expect([0, 1500, 5_400_000, 1000 / 60].map(formatDuration)).toEqual([
      '0 ms',
      '1 second 500 ms',
      '1 hour 30 minutes',
      '16.667 ms',
    ]);
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 1e12 }), (ms) => parseDuration(formatDuration(ms)) === ms),
      { seed: 1 },
    );
  });
});

describe('dates', () => {
  const more = [
    { input: '2027-03-01 9:00:05,25 +0100', instant: '2027-03-01T08:00:05.250Z' },
    { input: '2027-03-01T09:00:00.123456789-08', instant: '2027-03-01T17:00:00.123Z' },
    { input: '2027-03-01\u00a009:00 UTC', instant: '2027-03-01T09:00:00Z' },
    { input: '2027-03-01 09:00 GMT', hostZone: 'Asia/Tokyo', instant: '2027-03-01T09:00:00Z' },
    { input: '2027-09-05', hostZone: 'America/Santiago', instant: '2027-09-05T04:00:00Z' },
    { input: '2027-03-14 02:30', hostZone: 'America/New_York', refuse: true },
    { input: '"2027-03-01T09:00Z"', instant: '2027-03-01T09:00:00Z' },
    { input: '1803891600.5', refuse: 'seconds' },
    { input: '0 9 * * *', refuse: 'cron' },
    { input: '2027-07-01T09:00[America/New_York]', refuse: 'offset: "2027-07-01T09:00-04:00"' },
    { input: '2027-03-14 04:00[America/New_York]', refuse: 'offset: "2027-03-14 04:00-04:00"' },
    { input: '2027-07-01T09:00[Asia/Kathmandu]', refuse: 'offset: "2027-07-01T09:00.05:45"' },
    { input: '2027-07-01T09:00[Nowhere/Land]', refuse: 'a date that exists' },
    { input: '2027-02-30T09:00[Europe/Berlin]', refuse: 'a date that exists' },
    ...[
      'Tue, 30 Feb 2027 09:00:00 GMT',
      'Fri, 01 Mar 2027 09:00:00 GMT',
      'Mon Mar 01 2027 09:00:00',
      '2027-03-01T09:00[Europe/Berlin]',
      '20270301',
      '18038916000000',
      'on 2027-03-01',
      'Mon, 01 Mar 2027 09:00:00 GMT or so',
      '202703010900',
      '2027-02-29T00:00Z',
      '2027-13-01',
      '2027-03-01 25:00',
      '2027-03-01T09:00+25:00',
      '2027',
      '',
      9e15,
      NaN,
      new Date(NaN),
      {},
      [],
    ].map((input) => ({ input, refuse: true })),
  ];

  it.each([...cases.dates, ...typed.dates, ...more])('reads $input', ({ input, hostZone = 'UTC', instant, refuse }) => {
    vi.stubEnv('TZ', hostZone);
    if (refuse) expectRefusal(() => readDate(input, 'at'), 'INVALID_OPTION', adviceWith(refuse));
    else expect(readDate(input, 'at')).toBe(Date.parse(instant));
  });

  it.each(['UTC', 'America/St_Johns', 'Asia/Kathmandu'])('reads back whatever a Date prints in %s', (hostZone) => {
    vi.stubEnv('TZ', hostZone);
    const readsBack = (second) => {
      const date = new Date(second * 1000);
      return [String(date), date.toUTCString(), JSON.stringify(date)].every((text) => readDate(text, 'at') === +date);
    };
    fc.assert(fc.property(fc.integer({ min: 0, max: 4e9 }), readsBack), { seed: 1 });
  });

  it('reads a Date and the instants of Luxon, Day.js and Temporal', () => {
    const instants = [
      new Date(EPOCH),
      { toMillis: () => EPOCH },
      { toDate: () => new Date(EPOCH) },
      { epochMilliseconds: EPOCH },
    ];
    expect(instants.map((instant) => readDate(instant, 'at'))).toEqual(Array(4).fill(EPOCH));
  });
});

describe('values from the environment', () => {
  it('reads numbers, booleans and choices from text', () => {
    const options = { totalRuns: '3', enabled: 'false', overlap: 'Skip', lead: ' TRUE\r', concurrency: 'Infinity' };
    expect(setup().add({ ...options, every: '1s', backoff: { max: '1m', factor: '"1.5"' } })).toMatchObject({
      totalRuns: 3,
      enabled: false,
      overlap: 'skip',
      lead: true,
      concurrency: Infinity,
      backoff: { max: 60_000, factor: 1.5 },
    });
    expect(['false', 'High'].map((precision) => new TaskTimer({ precision }).precision)).toEqual([false, 'high']);
  });

  it.each(['', ' ', '" "', '3 times', '1,000', '1.5', '-1', 'Infinity', true, [3]])(
    'takes %j for no count',
    (value) => {
      expectRefusal(() => wholeNumber(0)(value, 'count'), 'INVALID_OPTION', /^count is .*a whole number from 0 up/);
    },
  );

  it.each(['', 'no', 'falsy', 0, ['true']])('takes %j for no boolean', (value) => {
    expectRefusal(() => readBoolean(value, 'flag'), 'INVALID_OPTION', /^flag is .*true or false/);
  });

  it('shows a refused number as it was typed', () => {
    const read = readNumber('above 0', (value) => value > 0);
    expectRefusal(() => read('-2', 'rate'), 'INVALID_OPTION', 'rate is "-2", but must be above 0.');
  });
});

describe('an unknown option', () => {
  it.each([
    ['evry', '"every"'],
    ['timeuot', '"timeout"'],
    ['coolDown', '"cooldown"'],
    ['total_runs', '"totalRuns"'],
    ['ID', '"id"'],
  ])('%s is taken for a slip', (name, meant) => {
    const message = `Task "a": unknown option "${name}". Did you mean ${meant}?`;
    expectRefusal(() => setup().add({ [name]: 1 }), 'INVALID_OPTION', message);
  });

  it.each(['tz', 'period', ''])('%j is like no option, so all are listed', (name) => {
    expectRefusal(() => setup().add({ [name]: 1 }), 'INVALID_OPTION', /unknown option "\w*". Use .*every, /);
  });
});

describe("a user's text in a message", () => {
  const addWithId = (id) => () => new TaskTimer().add({ id, evry: 1 });

  it('is cut short', () => {
    const message = `Task "${'x'.repeat(200)}...": unknown option "evry". Did you mean "every"?`;
    expectRefusal(addWithId('x'.repeat(10_000_000)), 'INVALID_OPTION', message);
  });

  it('has its control characters escaped, and no others', () => {
    expectRefusal(
      addWithId('a\n\x1b[2J\x9b\u2028é\\'),
      'INVALID_OPTION',
      'Task "a\\u000a\\u001b[2J\\u009b\\u2028é\\": ',
    );
    expectRefusal(() => parseDuration('\x9b2J\x7f'), 'INVALID_OPTION', 'The duration is "\\u009b2J\\u007f", ');
    expectRefusal(() => parseDuration(Symbol('\n')), 'INVALID_OPTION', 'The duration is Symbol(\\u000a), ');
  });
});

it('names the methods that a clock is missing', () => {
  const message = 'clock is missing now(), sleep(), but must be an object with now(), wallTime(), sleep().';
  expectRefusal(() => new TaskTimer({ clock: { wallTime: Date.now } }), 'INVALID_OPTION', message);
});
