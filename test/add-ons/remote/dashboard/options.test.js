import { expect, it } from 'vitest';
import { cron } from '../../../../src/add-ons/cron/index.js';
import { formatFullTime } from '../../../../src/add-ons/remote/dashboard/format.js';
import { listOptions } from '../../../../src/add-ons/remote/dashboard/options.js';
import { Task } from '../../../../src/index.js';
import { noop } from '../../../support/setup.js';

const ALWAYS = { catchUp: expect.any(String), concurrency: '1', overlap: 'skip' };
const DATE = Date.parse('2031-01-02T03:04:05Z');

it.each([
  [
    { every: '90m', timeout: '2.5s', lead: true },
    { every: '1 h 30 min', timeout: '2.5 s', lead: 'true' },
  ],
  [
    { every: { min: '1m', max: '2m' }, totalRuns: 5000 },
    { every: 'min 1 min, max 2 min', totalRuns: '5000' },
  ],
  [
    { schedule: cron('0 2 * * *'), enabled: false },
    { schedule: 'At 02:00 AM', enabled: 'false' },
  ],
  [
    { at: DATE, concurrency: Infinity },
    { at: formatFullTime(DATE), concurrency: 'no limit' },
  ],
  [
    { retry: { times: Infinity, max: '1h' } },
    { tickInterval: '1', retry: 'times no limit, delay 1 s, factor 2, max 1 h' },
  ],
])('lists the options %j, and nothing else of the task', (options, listed) => {
  const sent = JSON.parse(JSON.stringify(new Task({ id: 'a', callback: noop, ...options })));
  expect(Object.fromEntries(listOptions(sent))).toEqual({ ...ALWAYS, ...listed });
});
