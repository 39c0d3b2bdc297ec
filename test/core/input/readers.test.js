import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { readDate } from '../../../src/core/input/date.js';
import { formatDuration, parseDuration } from '../../../src/index.js';
import cases from '../../cases/inputs.json';
import { EPOCH, expectRefusal } from '../../support/setup.js';

describe('durations', () => {
  const more = [
    { input: '1.1s', ms: 1100 },
    { input: '.5 MINUTES', ms: 30_000 },
    { input: '1 day, 2 hrs, and 3 mins', ms: 93_780_000 },
    { input: '1H\t30m\n', ms: 5_400_000 },
    { input: '\ufeff250 ', ms: 250 },
    { input: '500MS', ms: 500 },
    ...['1,5s', '1 500ms', '1h 30M', '2 months', '1mo', '1h -5m', '1.2.3s', '1e3', '5s and', '5 s ago', '1h30.'].map(
      (input) => ({ input, refuse: true }),
    ),
    ...[-1, NaN, Infinity, null, true, `${'0'.repeat(100)}1s`].map((input) => ({ input, refuse: true })),
  ];

  it.each([...cases.durations, ...more])('reads $input', ({ input, ms, refuse }) => {
    if (refuse) expectRefusal(() => parseDuration(input), 'INVALID_OPTION');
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
    { input: '2027-09-05', hostZone: 'America/Santiago', instant: '2027-09-05T04:00:00Z' },
    { input: '2027-03-14 02:30', hostZone: 'America/New_York', refuse: true },
    ...[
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

  it.each([...cases.dates, ...more])('reads $input', ({ input, hostZone = 'UTC', instant, refuse }) => {
    vi.stubEnv('TZ', hostZone);
    if (refuse) expectRefusal(() => readDate(input, 'at'), 'INVALID_OPTION', /^at is /);
    else expect(readDate(input, 'at')).toBe(Date.parse(instant));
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
