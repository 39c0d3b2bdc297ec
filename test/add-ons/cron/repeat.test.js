import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { cron, repeat } from '../../../src/add-ons/cron/index.js';
import { DAY, EPOCH, expectRefusal, HOUR, MINUTE, setup } from '../../support/setup.js';

function expectTimes(schedule, after, expected) {
  let time = Date.parse(after);
  const actual = expected.map(() => new Date((time = schedule.next(time))));
  expect(actual).toEqual(expected.map((text) => new Date(text)));
}

it('is due at from and each period after, and never before', () => {
  const schedule = repeat('15m', { from: '2027-02-01T00:03Z' });
  expectTimes(schedule, '2020-01-01T00:00Z', ['2027-02-01T00:03Z', '2027-02-01T00:18Z']);
  expectTimes(schedule, '2031-06-05T11:47:59.999Z', ['2031-06-05T11:48Z', '2031-06-05T12:03Z']);
});

it('keeps to its times after the machine has slept', async () => {
  const { timer, clock, add } = setup({ interval: '1m' });
  const task = add({ schedule: repeat('15m', { from: EPOCH + 3 * MINUTE }) });
  timer.start();
  await clock.advance(5 * MINUTE);
  clock.jump(HOUR);
  await clock.advance(15 * MINUTE);
  expect(task.runs.map(({ scheduledAt }) => (scheduledAt - EPOCH) / MINUTE)).toEqual([3, 63, 78]);
});

describe('at clock changes', () => {
  const timezone = 'Europe/Berlin';

  it.each([
    ['weeks keep their local time', '2 weeks', '2027-03-15 09:00', ['2027-03-15T08:00Z', '2027-03-29T07:00Z']],
    ['so they do from an instant', '2 weeks', '2027-03-15T08:00Z', ['2027-03-15T08:00Z', '2027-03-29T07:00Z']],
    ['a bare date is midnight', '1d', '2027-03-28', ['2027-03-27T23:00Z', '2027-03-28T22:00Z']],
    ['24 hours are a day', '24h', '2027-03-27 09:00', ['2027-03-27T08:00Z', '2027-03-28T07:00Z']],
    ['other periods keep their length', '36h', '2027-03-27 09:00', ['2027-03-27T08:00Z', '2027-03-28T20:00Z']],
    [
      'a skipped time runs at the end of the gap',
      '1d',
      '2027-03-27 02:30',
      ['2027-03-27T01:30Z', '2027-03-28T01:00Z', '2027-03-29T00:30Z'],
    ],
    ['so does a skipped start', '1d', '2027-03-28 02:30', ['2027-03-28T01:00Z', '2027-03-29T00:30Z']],
    [
      'a repeated time runs once',
      '1d',
      '2027-10-30 02:30',
      ['2027-10-30T00:30Z', '2027-10-31T00:30Z', '2027-11-01T01:30Z'],
    ],
    ['a repeated start is its first pass', '1d', '2027-10-31 02:30', ['2027-10-31T00:30Z', '2027-11-01T01:30Z']],
    ['unless it names the second', '1d', '2027-10-31 02:30+01:00', ['2027-10-31T01:30Z', '2027-11-01T01:30Z']],
    ['hours run in both passes', '1h', '2027-10-31 02:30', ['2027-10-31T00:30Z', '2027-10-31T01:30Z']],
  ])('%s', (_, period, from, expected) => {
    // The host skips other hours than Berlin does.
    vi.stubEnv('TZ', 'America/New_York');
    expectTimes(repeat(period, { from, timezone }), '2027-01-01T00:00Z', expected);
  });

  it("reads a start that only the host's zone skips", () => {
    vi.stubEnv('TZ', 'America/New_York');
    expectTimes(repeat('1d', { from: '2027-03-14 02:30', timezone }), '2027-01-01T00:00Z', ['2027-03-14T01:30Z']);
  });

  it("takes a day for 24 hours without a zone, and reads from in the host's", () => {
    vi.stubEnv('TZ', timezone);
    const schedule = repeat('1d', { from: '2027-03-27 09:00' });
    expectTimes(schedule, '2027-01-01T00:00Z', ['2027-03-27T08:00Z', '2027-03-28T08:00Z']);
  });

  it('runs once where a whole day was skipped', () => {
    const schedule = repeat('1d', { from: '2011-12-29', timezone: 'Pacific/Apia' });
    expectTimes(schedule, '2011-12-01T00:00Z', ['2011-12-29T10:00Z', '2011-12-30T10:00Z', '2011-12-31T10:00Z']);
  });

  it('agrees with a daily cron pattern for a year', () => {
    const zones = fc.constantFrom(timezone, 'America/Santiago', 'Australia/Lord_Howe', 'Africa/Cairo');
    const property = fc.property(zones, fc.constantFrom(0, 1, 2, 3, 23), fc.nat(59), (timezone, hour, minute) => {
      const daily = repeat('1d', { from: `2026-01-01 ${hour}:${String(minute).padStart(2, '0')}`, timezone });
      const pattern = cron(`${minute} ${hour} * * *`, { timezone });
      const probes = Array.from({ length: 500 }, (_, index) => EPOCH + index * (17 * HOUR + 31 * MINUTE));
      expect(probes.map(daily.next)).toEqual(probes.map(pattern.next));
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });
});

it('has no time past the last date', () => {
  expect([HOUR, DAY].map((period) => repeat(period, { from: 0 }).next(8.64e15))).toEqual([null, null]);
});

it('takes the first date of all as its start', () => {
  const schedule = repeat('1h', { from: -8.64e15, timezone: 'America/New_York' });
  expect(schedule.next(EPOCH)).toBe(EPOCH + HOUR);
});

it('describes itself', () => {
  expect(repeat('2 weeks', { from: '2027-03-01 09:00', timezone: 'Europe/Berlin' }).description).toBe(
    'Every 14 days from 2027-03-01 09:00 (Europe/Berlin)',
  );
  expect(repeat(90_000, { from: EPOCH + 5000 }).description).toBe(
    'Every 1 minute 30 seconds from 2027-02-01 00:00:05 (UTC)',
  );
});

it.each([
  [0, { from: EPOCH }, /the period is 0/],
  [1.5, { from: EPOCH }, /a whole number of ms/],
  ['1 month', { from: EPOCH }, /cron/],
  ['1 year', { from: EPOCH }, /years differ in length.*cron/],
  ['every year', { from: EPOCH }, /years differ in length/],
  ['1d', undefined, /from is undefined/],
  ['1d', { form: EPOCH }, /Did you mean "from"/],
  ['1d', { from: '2027-02-30', timezone: 'UTC' }, /from is "2027-02-30", but must be a date that exists/],
  ['1d', { from: EPOCH, timezone: 'BST' }, /Europe\/London/],
])('refuses %j with %j', (period, options, message) => {
  expectRefusal(() => repeat(period, options), 'INVALID_OPTION', message);
});
