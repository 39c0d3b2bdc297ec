import { expect, it } from 'vitest';
import { describeRun, describeTask } from '../../../../src/add-ons/remote/dashboard/wording.js';
import { ended, MINUTE, NOW, report, runningFor } from './reports.js';

const HUNG = 47 * MINUTE;

it.each([
  [{}, {}, { problem: '', current: '', last: '–', lastAt: '', next: '–', nextAt: '' }],
  [{}, ended('failed', { error: 'no disk' }), { problem: 'no disk', last: 'Failed 59 s ago' }],
  [{}, ended('failed', { error: '' }), { problem: 'Its error has no message.' }],
  [{}, { ...ended('failed'), ...runningFor(2000) }, { state: 'Failed', current: 'running 2 s' }],
  [{}, ended('succeeded', { startedAt: NOW + 50 }), { problem: '', last: 'Succeeded just now' }],
  [{ nextRunAt: new Date(NOW + 90_000).toJSON() }, {}, { next: 'in 1 min' }],
  [{ nextRunAt: new Date(NOW - 1).toJSON() }, {}, { next: 'now' }],
  [{ nextRunAt: new Date(NOW - 20_000).toJSON() }, {}, { next: 'due 20 s ago' }],
  [{}, runningFor(HUNG), { problem: 'Still running after 47 min.' }],
  [{}, { fleet: 'elsewhere' }, { description: 'every hour · fleet, not on this replica' }],
  [
    {},
    runningFor(HUNG, { longest: 4200 }),
    { current: 'for 47 min', problem: 'Still running after 47 min. Its recent runs took 4.2 s at most.' },
  ],
  [{ warnAfter: 90_000 }, runningFor(HUNG), { problem: expect.stringMatching(/past its warnAfter of 1 min 30 s\.$/) }],
  [
    { retry: { times: 4 } },
    runningFor(10, { attempt: 2, error: '503', retryAt: NOW + 20_000 }),
    { problem: 'Attempt 2 of 5 failed: 503', next: 'retry in 20 s' },
  ],
  [
    { retry: { times: 4 } },
    runningFor(HUNG, { isElsewhere: true, longest: 4200 }),
    { problem: 'Still running after 47 min. It may be retrying, which only its own replica knows.' },
  ],
  [{ retry: { times: null } }, runningFor(10, { attempt: 2 }), { problem: 'Attempt 1 failed.' }],
])('describes the task %j with the health %j', (fields, health, texts) => {
  expect(describeTask(report(fields, health), NOW)).toMatchObject(texts);
});

it.each([
  [{ outcome: 'succeeded', attempt: 3, duration: 1500 }, 'Succeeded on attempt 3', '1.5 s', ''],
  [{ outcome: 'skipped', reason: 'overlap', count: 1200, duration: 0 }, 'Skipped 1,200 runs (overlap)', '', ''],
  [{ outcome: 'failed', duration: 2, error: { name: 'Error', message: 'no' } }, 'Failed', '2 ms', 'no'],
  [{ outcome: 'failed', duration: 2, error: { name: 'TypeError', message: 'no' } }, 'Failed', '2 ms', 'TypeError: no'],
  [{ outcome: 'failed', duration: 2, error: { message: 'no', code: 'EIO' } }, 'Failed', '2 ms', 'no (EIO)'],
  [{ outcome: 'failed', duration: 2, error: { message: 'EIO: no', code: 'EIO' } }, 'Failed', '2 ms', 'EIO: no'],
])('describes the past run %j', (run, outcome, duration, error) => {
  expect(describeRun(run)).toMatchObject({ outcome, duration, error });
});

it("leaves a terminal's colour codes out of errors and stacks", () => {
  const text = '\x1b[1;31mfatal:\x1b[0m no disk [2m]';
  const { problem } = describeTask(report({}, ended('failed', { error: text })), NOW);
  const { error, stack } = describeRun({ ...ended('failed').lastRun, error: { message: text, stack: text } });
  expect([problem, error, stack]).toEqual(Array(3).fill('fatal: no disk [2m]'));
});
