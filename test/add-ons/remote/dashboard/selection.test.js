import { expect, it } from 'vitest';
import { select } from '../../../../src/add-ons/remote/dashboard/selection.js';
import { ended, MINUTE, NOW, report, runningFor } from './reports.js';

const REPORTS = [
  report({ id: 'off', status: 'disabled', enabled: false }),
  report({ id: 'retried' }, runningFor(10, { retryAt: NOW })),
  report({ id: 'mended', description: 'every 1 second 200 ms' }, { ...ended('succeeded'), recent: 'sf' }),
  report({ id: 'busy' }, runningFor(10)),
  report({ id: 'hung' }, runningFor(60 * MINUTE)),
  report({ id: 'Broken', stats: { runs: 1, failures: 1 } }, ended('failed')),
];

it.each([
  ['all', '', ['Broken', 'hung', 'retried', 'off', 'mended', 'busy']],
  ['failing', '', ['Broken', 'retried']],
  ['stuck', '', ['hung']],
  ['running', '', ['busy']],
  ['fine', '', ['off', 'mended']],
  ['disabled', '', ['off']],
  ['withFailures', '', ['Broken', 'mended']],
  ['all', ' bRO ', ['Broken']],
  ['all', '1.2 seconds', ['mended']],
  ['stuck', 'broken', []],
])('lists for %s and "%s" the urgent tasks first, and the others in their own order', (filter, search, ids) => {
  expect(select(REPORTS, filter, search).map(({ task }) => task.id)).toEqual(ids);
});
