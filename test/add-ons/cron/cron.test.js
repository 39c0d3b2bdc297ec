import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { cron, isCron } from '../../../src/add-ons/cron/index.js';
import { readDate } from '../../../src/core/input/date.js';
import { parseDuration, TaskTimerError } from '../../../src/index.js';
import times from '../../cases/cron-times.json';
import inputs from '../../cases/inputs.json';
import typed from '../../cases/typed-inputs.json';
import { DAY, expectRefusal, HOUR, heapUsed, MINUTE } from '../../support/setup.js';

function expectTimes(schedule, after, expected) {
  let time = Date.parse(after);
  const actual = expected.map(() => (time = schedule.next(time)) && new Date(time));
  expect(actual).toEqual(expected.map((text) => text && new Date(text)));
}

it.each(['UTC', 'Australia/Sydney', 'America/Los_Angeles'])(
  'gets all 468 cases around clock changes, on a host in %s',
  (host) => {
    vi.stubEnv('TZ', host);
    expect(times).toHaveLength(468);
    for (const { pattern, timezone, after, next } of times) expectTimes(cron(pattern, { timezone }), after, next);
  },
);

it("gets them in the host's own zone too", () => {
  for (const { pattern, timezone, after, next } of times) {
    vi.stubEnv('TZ', timezone);
    expectTimes(cron(pattern), after, next);
  }
});

it.each(inputs.cron)('reads $input', ({ input, timezone, after, next, refuse }) => {
  expect(isCron(input)).toBe(!refuse);
  if (refuse) expectRefusal(() => cron(input), 'INVALID_CRON');
  else expectTimes(cron(input, { timezone }), after, next);
});

it.each(typed.cron)('reads $input with $options', ({ input, options = { timezone: 'UTC' }, next, refuse }) => {
  // The word must come after the message's echo of the pattern.
  if (refuse) expect(() => cron(input, options)).toThrow(new RegExp(`^(Cron pattern ".*?"|cron): .*${refuse}`));
  else expectTimes(cron(input, options), '2027-02-01T00:00:00Z', next);
});

it.each([
  ['0 12 * * ? *', '0 12 * * *'],
  ['0 0 ? * * *', '0 0 * * *'],
  ['0/10 8-17 ? * 2-6 *', '0/10 8-17 * * MON-FRI'],
  ['0 9 1, 15 * ? *', '0 9 1,15 * *'],
  ['0 9 ? * 3#2 *', '0 9 * * TUE#2'],
  ['0 9 ? * L *', '0 9 * * SAT'],
  ['cron(15 10 ? * 6L 2027-2029)', '0 15 10 * * FRIL 2027-2029'],
])("offers, for AWS's %s, the pattern %s", (aws, ours) => {
  expectRefusal(() => cron(aws), 'INVALID_CRON', `Use "${ours}".`);
  expect([isCron(aws), isCron(ours)]).toEqual([false, true]);
});

it('suggests only patterns that are valid', () => {
  const field = fc.constantFrom(
    '*',
    '*',
    '*',
    '?',
    '0',
    '1',
    '30',
    '61',
    'L',
    '2027',
    '1,2,3,4,5,6,1,2,3,4,5,6,1,2,3,4',
  );
  const frame = fc.constantFrom('%', 'cron(%)', '% UTC', '% Nowhere/Town', '% /bin/backup', 'cron(% UTC)');
  let suggestions = 0;
  const property = fc.property(fc.array(field, { minLength: 4, maxLength: 7 }), frame, (fields, around) => {
    try {
      cron(around.replace('%', fields.join(' ')));
    } catch ({ message }) {
      const [, pattern, timezone] = /(?:Use |Use cron\(|alone: )"(.*?)"(?:, \{ timezone: "(.*?)")?/.exec(message) ?? [];
      if (!pattern) return;
      suggestions++;
      cron(pattern, { timezone });
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(suggestions).toBeGreaterThan(20);
});

it.each([
  ['0 0 12 1 1 * 2020', [null]],
  ['0 0 12 1 1 * 1', [null]],
  ['0 0 0 1 1 ? 2026,2028-2029,9999', ['2028-01-01', '2029-01-01', '9999-01-01', null]],
  ['0 0 0 29 2 * 2027/3', ['2036-02-29', '2048-02-29']],
  ['0 0 L-0 * *', ['2027-02-28', '2027-03-31']],
  ['0 0 L-30 * *', ['2027-03-01', '2027-05-01']],
  ['0 0 L-1 2 *', ['2027-02-27', '2028-02-28']],
  ['0 0 5,l-3,L * *', ['2027-02-05', '2027-02-25', '2027-02-28', '2027-03-05']],
  ['0 0 L-3 * sat#2', ['2027-02-13', '2027-02-25', '2027-03-13']],
  ['0 0 L-3 * +sun', ['2027-03-28', '2027-06-27']],
])('finds the days of %s', (pattern, days) => {
  expectTimes(cron(pattern, { utcOffset: 0 }), '2027-02-01T00:00Z', days);
});

it('counts L-n back from the end of each month, and never into another', () => {
  const isNamed = (day, count) =>
    new Date(day + (count + 1) * DAY).getUTCDate() === 1 &&
    new Date(day).getUTCMonth() === new Date(day + count * DAY).getUTCMonth();
  const days = Array.from({ length: 731 }, (_, index) => Date.UTC(2027, 0, 1 + index));
  for (let count = 0; count <= 30; count++) {
    const expected = days.filter((day) => isNamed(day, count)).map((day) => new Date(day + 9 * HOUR).toJSON());
    expect(expected.length).toBeGreaterThanOrEqual(14);
    expectTimes(cron(`0 9 L-${count} * *`, { utcOffset: 0 }), '2027-01-01T00:00Z', expected);
  }
});

it('gives the same answer whatever it was asked before', () => {
  const make = () => cron('7,50 */20 9-17/4 * * 1-5', { timezone: 'Europe/Berlin' });
  const used = make();
  const property = fc.property(fc.integer({ min: 0, max: 3 * DAY }), (offset) => {
    const after = Date.UTC(2027, 2, 26) + offset;
    const next = used.next(after);
    expect([next, used.next(next)]).toEqual([make().next(after), make().next(next)]);
  });
  fc.assert(property, { seed: 1 });
});

it.each([
  ['?/15 * * * *', '*/15 * * * *'],
  ['0 9 1-7 * +Mon', '0 9 * * 1#1'],
  ['@Weekdays # at midnight', '0 0 * * 1-5'],
  ['# Reports\r\n0 9 * * * # daily\r\n', '0 9 * * *'],
  ['"0 9 * * *" # daily', '0 9 * * *'],
  ['0 9 * * 2 # 3', '0 9 * * 2#3'],
  ['0 9 * * 2 # 3 reports', '0 9 * * 2'],
  ['0, 30 9 * ? *', '0,30 9 * * *'],
  ['0 0 9 * * ? *', '0 9 * * *'],
  ['0 0 0 * ? *', '0 0 * * *'],
  ['0 30 9 * ? *', '30 9 * * *'],
  ['0 9 * * Mon, Wed', '0 9 * * 1,3'],
  ['0 9 * * mon – FRI', '0 9 * * 1-5'],
  ['0 9 * Sept thurs', '0 9 * 9 4'],
  ['0 9 * * sat-sun', '0 9 * * 0,6'],
  ['0 9 * * 7-2', '0 9 * * 0-2'],
  ['0 9 * * 5-7', '0 9 * * 0,5,6'],
  ['0 9 * * FridayL', '0 9 * * 5L'],
  ['0 9 * * Tuesday#3', '0 9 * * 2#3'],
  ['0 0 1 november-february *', '0 0 1 1,2,11,12 *'],
  ['0 0 1 april/3 *', '0 0 1 4,7,10 *'],
  ['0 21-4/3 * * *', '0 0,3,21 * * *'],
  ['0 0 30-2 * *', '0 0 1,2,30,31 * *'],
  ['0 0 *,5 * 1', '0 0 * * *'],
  ['0 0 15w * ?', '0 0 15W * *'],
  ['\ufeff0\u00a00 * * *', '0 0 * * *'],
])('reads %s as %s', (typed, clean) => {
  const [a, b] = [typed, clean].map((pattern) => cron(pattern, { utcOffset: 0 }));
  for (let time = Date.UTC(2027, 0); time < Date.UTC(2028, 0); time = b.next(time))
    expect(a.next(time)).toBe(b.next(time));
});

it.each([
  ['*/00 * * * *', /the minute field is "\*\/00"/],
  ['61 * * * * *', /the second field is "61", but takes 0 to 59/],
  ['0 25-2 * * *', /the hour field/],
  ['0 0 1,,2 * *', /the day of month field/],
  ['0 0 1 Smarch *', /the month field is "Smarch"/],
  ['0 0 1 1jan *', /the month field/],
  ['0 0 * * +', /the day of week field/],
  ['0 0 * * ++1', /the day of week field/],
  ['0 0 * * 1,+2', /the day of week field/],
  ['0 0 +1 * 1', /the day of month field/],
  ['0 0 L-31 * *', /the day of month field/],
  ['0 0 L-3,,1 * *', /the day of month field/],
  ['0 0 L-3W * *', /the day of month field/],
  ['0 0 L-30 4 *', /never occurs/],
  ['0 0 1 * +1#2', /never occurs, since no day matches both/],
  ['0 0 0 29 2 * 2027', /never occurs, since its years/],
  ['0 0 0 * * * 0', /the year field is "0", but takes 1 to 9999/],
  ['0 0 0 * * * 10000', /the year field/],
  ['0 0 0 * * * 2030-2027', /the year field/],
  ['0 12 1 1 * 2029', /put the seconds first/],
  ['TZ=Mars/Olympus 0 9 * * *', /zone is "Mars\/Olympus"/],
  ['0 9 * * * root run-parts /etc', /"root run-parts \/etc" looks like the command .* alone: "0 9 \* \* \*"/],
  ['0 9 * * * backup', /If it is a command/],
  ['0 9 * * mon-fri backup', /is "backup".*If it is a command/],
  ['0 9 * * mon 2029', /put the seconds first/],
  ['0 9 * * mon Europe/Berlin', /Use cron\("0 9 \* \* mon", { timezone: "Europe\/Berlin" }\)/],
  ['0 9 * * Monday/Friday', /the day of week field/],
  ['@daily UTC', /timezone: "UTC"/],
  ['*/90 * * * *', /steps from 1 to 60. For a longer step, use repeat\(\)/],
  ['5m', /every: "5m"/],
  ['@daily backup', /command .* alone: "@daily"/],
  ['0 H(0-7) * * *', /jitter/],
  ['rate(5 minutes)', /every: "5 minutes"/],
  ['every 5 minutes', /every: "5 minutes"/],
  ['0 0 * * 2#6', /the day of week field/],
  ['0 0 31 4,6 *', /never occurs/],
  ['0 0 0 * * * 2027 1', /has 8/],
  ['0 9 * * * # morning\n0 17 * * *', /has 10/],
  ['@fortnightly', /no such nickname.*@daily/],
  [`${'1,'.repeat(500)}1 * * * *`, /up to 1000 characters/],
  [undefined, /undefined/],
])('refuses the pattern of row %#, and says why', (pattern, message) => {
  expectRefusal(() => cron(pattern), 'INVALID_CRON', message);
});

describe('zones', () => {
  it('refuses bad ones', () => {
    expectRefusal(() => cron('@daily', { timezone: 'Mars/Olympus' }), 'INVALID_OPTION', /Mars\/Olympus/);
    expectRefusal(() => cron('@daily', { timezone: 'UTC', utcOffset: 0 }), 'INVALID_OPTION', /timezone and utcOffset/);
    expectRefusal(() => cron('@daily', { utcOffset: 5.5 }), 'INVALID_OPTION', /minutes/);
    expectRefusal(() => cron('* 2 * 3 0#2', { timezone: 'America/New_York' }), 'INVALID_CRON', /clock change/);
  });

  it.each([
    [{ timezone: 'ast' }, /America\/Halifax/],
    [{ timezone: 'NST' }, /America\/St_Johns/],
    [{ timezone: 'UTC+25' }, /an offset like/],
    [{ timezone: '' }, /a zone that this host knows/],
    [{ utcOffset: '-5' }, /not hours. Use -300 or "UTC-05:00"/],
    [{ utcOffset: 5.5 }, /not hours. Use 330/],
    [{ utcOffset: 'Europe/Berlin' }, /minutes east of UTC/],
    [{ utcOffset: '+530' }, /text like "\+02:00"/],
    [{ utcOffset: '-500' }, /text like "\+02:00"/],
    [{ utcOffset: '' }, /minutes east of UTC/],
    [{ timeZone: 'UTC' }, /Did you mean "timezone"/],
  ])('refuses %j, and says what to use', (options, message) => {
    expectRefusal(() => cron('@daily', options), 'INVALID_OPTION', message);
  });

  it.each([
    ...['+02:00', '+0200', '+02', 'UTC+2', 'gmt +2'].flatMap((text) => [
      [{ timezone: text }, '07:00'],
      [{ utcOffset: text }, '07:00'],
    ]),
    [{ utcOffset: '-300' }, '14:00'],
    [{ utcOffset: 'UTC\u22123:30' }, '12:30'],
    [{ timezone: 'Etc/GMT+2' }, '11:00'],
    [{ timezone: 'CET' }, '07:00'],
    [{ timezone: 'PST' }, '16:00'],
    [{ timezone: 'EST' }, '14:00'],
    [{ timezone: '"JST"' }, '00:00'],
  ])('with %j, nine in July is %s UTC', (options, time) => {
    expectTimes(cron('0 9 * * *', options), '2027-06-30T23:00Z', [`2027-07-01T${time}Z`]);
  });

  it('takes the same zone as a prefix and as an option', () => {
    const schedule = cron('TZ="Asia/Tokyo" @daily', { timezone: 'asia/tokyo' });
    expect(schedule.description).toBe('At 12:00 AM (Asia/Tokyo)');
    expectTimes(schedule, '2027-02-01T00:00Z', ['2027-02-01T15:00Z']);
  });

  it('looks up a few offsets for a thousand times in a row', () => {
    const schedule = cron('*/5 * * * *', { timezone: 'Europe/Vienna' });
    const format = vi.spyOn(Intl.DateTimeFormat.prototype, 'format', 'get');
    let time = Date.UTC(2027, 2, 26);
    for (let count = 0; count < 1000; count++) time = schedule.next(time);
    const lookUps = format.mock.calls.length;
    format.mockRestore();
    expect(time).toBe(Date.UTC(2027, 2, 26) + 5000 * MINUTE);
    expect(lookUps).toBeGreaterThan(0);
    expect(lookUps).toBeLessThan(100);
  });

  it.each([
    ['0 9 * * *', { utcOffset: 330 }, '2027-01-01T00:00Z', ['2027-01-01T03:30Z']],
    ['0 9 * * *', { timezone: ' america/new york' }, '2027-01-01T00:00Z', ['2027-01-01T14:00Z']],
    [
      '0 12 * * *',
      { timezone: 'Pacific/Apia' },
      '2011-12-29T12:00Z',
      ['2011-12-29T22:00Z', '2011-12-30T10:00Z', '2011-12-30T22:00Z'],
    ],
    [
      '*/30 1 7 11 *',
      { timezone: 'America/New_York' },
      '2027-11-07T05:45Z',
      ['2027-11-07T06:00Z', '2027-11-07T06:30Z', '2028-11-07T06:00Z'],
    ],
    ['0 0 29 2 *', { timezone: 'UTC' }, '2996-03-01T00:00Z', ['3004-02-29T00:00Z']],
    ['0 0 * * 1', { timezone: 'UTC' }, '1969-12-25T00:00Z', ['1969-12-29T00:00Z', '1970-01-05T00:00Z']],
  ])('finds %s in %j after %s', (pattern, options, after, expected) => {
    expectTimes(cron(pattern, options), after, expected);
  });
});

it('describes itself', () => {
  expect(cron('0 9 * * Monday-fri', { timezone: 'Europe/Berlin' }).description).toBe(
    'At 09:00 AM, Monday through Friday (Europe/Berlin)',
  );
  expect(cron('@hourly', { utcOffset: -210 }).description).toBe('Every hour (UTC-03:30)');
});

it.each([
  ['*/15 * * * *', 'Every 15 minutes'],
  ['@minutely', 'Every minute'],
  ['@secondly', 'Every second'],
  ['*/45 * * * *', 'At 0 and 45 minutes past the hour'],
  ['50/15 * * * *', 'At 50 minutes past the hour'],
  ['10-30/45 * * * *', 'At 10 minutes past the hour'],
  ['10/45 * * * * *', 'At 10 and 55 seconds past the minute'],
  ['0 */10 * * *', 'At 12:00 AM, 10:00 AM and 08:00 PM'],
  ['0 0 1 */5 *', 'At 12:00 AM, on day 1 of the month, only in January, June, and November'],
  ['0 0 13 * +FRI', 'At 12:00 AM, on day 13 of the month, only on Friday'],
  ['0 0 0 ? * 1/2#3', '0 0 0 * * 1-6/2#3'],
  ['0 0 * * 1-5L', '0 0 * * 1-5L'],
  ['0 0 0 1 1 * 29', '0 0 0 1 1 * 29'],
])('describes %s truly', (pattern, description) => {
  expect(cron(pattern).description).toBe(description);
});

it('takes a few kB for a schedule', () => {
  const before = heapUsed();
  const schedules = Array.from({ length: 500 }, (_, index) =>
    cron(`${index % 60} * * * *`, { timezone: 'Asia/Tokyo' }),
  );
  expect((heapUsed() - before) / schedules.length).toBeLessThan(10_000);
});

it('agrees with a minute-by-minute walk', () => {
  const field = (min, max) => {
    const all = Array.from({ length: max - min + 1 }, (_, index) => min + index);
    const value = fc.integer({ min, max });
    return fc.oneof(
      fc.constant(['*', all]),
      fc.integer({ min: 2, max: 6 }).map((step) => [`*/${step}`, all.filter((each) => (each - min) % step === 0)]),
      fc
        .array(fc.oneof(value, fc.integer({ min, max: min + 3 })), { minLength: 1, maxLength: 3 })
        .map((list) => [list.join(), list]),
      fc
        .tuple(value, value)
        .map(([a, b]) => [`${a}-${b}`, all.filter((x) => (a <= b ? x >= a && x <= b : x >= a || x <= b))]),
    );
  };
  const zones = [
    'America/New_York',
    'Europe/London',
    'Australia/Lord_Howe',
    'America/Santiago',
    'Africa/Cairo',
    'Pacific/Chatham',
    'Asia/Kathmandu',
  ];
  const property = fc.property(
    fc.tuple(field(0, 59), field(0, 23), field(1, 31), field(0, 6)),
    fc.constantFrom(...zones),
    fc.integer({ min: 1990, max: 2090 }),
    fc.nat(365),
    fc.integer({ min: -30 * HOUR, max: 3 * HOUR }),
    (fields, timezone, year, startDay, lead) => {
      const [minute, hour, day, weekday] = fields.map(([text, values]) => ({
        text,
        has: (value) => values.includes(value),
      }));
      const schedule = cron(`${minute.text} ${hour.text} ${day.text} * ${weekday.text}`, { timezone });
      // The walk reads local time through Date, which the code under test does not use for a named zone.
      vi.stubEnv('TZ', timezone);
      const offset = (time) => new Date(time).getTimezoneOffset();
      const localOf = (time) => time - offset(time) * MINUTE;
      const matches = (local) => {
        const date = new Date(local);
        const days = [day.has(date.getUTCDate()), weekday.has(date.getUTCDay())];
        const isDay = day.text === '*' || weekday.text === '*' ? days.every(Boolean) : days.some(Boolean);
        return isDay && hour.has(date.getUTCHours()) && minute.has(date.getUTCMinutes());
      };
      let change = Date.UTC(year, 0, startDay);
      for (let hours = 0; hours < 6000 && offset(change) === offset(change + HOUR); hours++) change += HOUR;

      const after = change + lead;
      const end = after + 2 * DAY;
      const walked = [];
      let time = Math.floor(after / MINUTE) * MINUTE - 3 * HOUR;
      for (let highest = localOf(time); time <= end; time += MINUTE) {
        let occurs = false;
        for (; highest < localOf(time); highest += MINUTE) occurs ||= matches(highest + MINUTE);
        if (minute.text[0] === '*' || hour.text[0] === '*') occurs = matches(localOf(time));
        if (occurs && time > after) walked.push(time);
      }
      const found = [];
      for (let next = schedule.next(after); next <= end; next = schedule.next(next)) {
        if (!(next > (found.at(-1) ?? after))) throw new Error('not strictly later');
        found.push(next);
      }
      expect(found).toEqual(walked);
      for (let from = after; from < walked.at(-1); from += 37 * MINUTE + 1) {
        expect(schedule.next(from)).toBe(walked.find((each) => each > from));
      }
    },
  );
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 200) });
});

it('answers random text with a value or a TaskTimerError, in all three readers', () => {
  const pieces = [
    ...'0123456789*/-,#?LW@:.TZ+ \t\0é',
    ' * ',
    '* * *',
    'mon',
    'Feb',
    '31',
    '99999999999',
    'ms',
    'h',
    'and',
    '2027-03-',
    '00:',
  ];
  const token = (maxLength) =>
    fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((list) => list.join(''));
  const fields = fc.array(fc.oneof(fc.constant('*'), fc.constant('1'), token(3)), { minLength: 5, maxLength: 6 });
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    token(5),
    token(400),
    fields.map((list) => list.join(' ')),
  );
  // Only a pattern of seven fields can have run out of years.
  const nextOf = (value) => cron(value).next(1.8e12) ?? (value.trim().split(/\s+/).length >= 7 ? 0 : NaN);
  const readers = [parseDuration, (value) => readDate(value, 'date'), nextOf];
  const property = fc.property(text, (value) =>
    readers.every((read) => {
      try {
        return Number.isFinite(read(value));
      } catch (error) {
        return error instanceof TaskTimerError;
      }
    }),
  );
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: 5000 });
});
