import { expect, it } from 'vitest';
import { summarise } from '../../../../src/add-ons/remote/dashboard/summary.js';
import { ended, MINUTE, NOW, report, runningFor } from './reports.js';

it('counts each task once, and names what a count holds besides the obvious', () => {
  const reports = [
    report({}, ended('failed')),
    report({}, runningFor(10, { retryAt: NOW })),
    report({}, runningFor(60 * MINUTE)),
    report({}, ended('succeeded')),
    report({ status: 'disabled' }),
    ...Array(1200).fill(report()),
  ];
  expect(summarise(reports)).toEqual({
    headline: '3 tasks need attention',
    urgent: 3,
    groups: {
      failing: { count: 2, detail: 'incl. 1 retrying' },
      stuck: { count: 1, detail: '' },
      running: { count: 0, detail: '' },
      fine: { count: 1202, detail: 'incl. 1,200 not run yet, 1 disabled' },
    },
  });
});

it.each([
  ['The timer has no tasks', []],
  ['No task needs attention', [report({}, runningFor(10))]],
  ['1 task needs attention', [report({}, ended('aborted'))]],
])('says "%s"', (headline, reports) => {
  expect(summarise(reports).headline).toBe(headline);
});
