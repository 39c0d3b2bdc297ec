import { expect, it } from 'vitest';
import { cron, repeat } from '../../../src/add-ons/cron/index.js';
import { sourceOf } from '../../../src/add-ons/shared/schedule-source.js';

const timezone = 'Europe/Berlin';

it.each([
  cron('0 9 * * *'),
  cron('0 9 * * *', { timezone }),
  cron('0 9 * * *', { utcOffset: -210 }),
  cron('TZ=Asia/Tokyo @daily'),
  repeat('15m', { from: new Date('2027-02-01T00:03Z') }),
  repeat('1d', { from: '2027-03-27 09:00', timezone }),
  repeat('1d', { from: '2027-03-28 02:30', timezone }),
])('makes "$description" again from its source as JSON', (schedule) => {
  const { cron: pattern, repeat: period, ...options } = JSON.parse(JSON.stringify(sourceOf(schedule)));
  const copy = pattern ? cron(pattern, options) : repeat(period, options);
  const probes = [Date.UTC(2027, 0), Date.UTC(2027, 6)];
  expect([copy.description, ...probes.map(copy.next)]).toEqual([schedule.description, ...probes.map(schedule.next)]);
});
