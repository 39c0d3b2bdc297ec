import { describe, expect, it } from 'vitest';
import { ended, MINUTE, NOW, report, runningFor } from './reports.js';

const dueAgo = (ms) => ({ nextRunAt: new Date(NOW - ms).toJSON() });

it.each([
  ['new', 'has never run', {}, {}],
  ['fine', 'succeeded last time, whatever went before', { stats: { runs: 9, failures: 8 } }, ended('succeeded')],
  ['failed', 'failed last time', {}, ended('failed')],
  ['failed', 'runs again after a failure', {}, { ...ended('failed'), ...runningFor(10) }],
  ['failed', 'failed in its only run', { status: 'completed' }, ended('failed')],
  ['completed', 'succeeded in its only run', { status: 'completed' }, ended('succeeded')],
  ['disabled', 'was disabled after a failure', { status: 'disabled' }, ended('failed')],
  ['skipped', 'did not start its last due run', {}, { ...ended('succeeded'), recent: '-s' }],
  ['failed', 'rests after a failure', {}, { ...ended('failed'), recent: '-f' }],
  ['aborted', 'was cut short', {}, ended('aborted')],
  ['running', 'has replaced its last run', {}, { ...ended('aborted'), ...runningFor(10) }],
  ['retrying', 'waits for its next attempt, however long', {}, runningFor(90 * MINUTE, { retryAt: NOW + 1 })],
  ['retrying', 'has just begun another attempt', {}, runningFor(90 * MINUTE, { attempt: 2, attemptStartedAt: NOW })],
  ['stuck', 'hangs in another attempt', {}, runningFor(9 * MINUTE, { attempt: 2, attemptStartedAt: NOW - 6 * MINUTE })],
  ['stuck', 'hangs after a failure', {}, { ...ended('failed'), ...runningFor(6 * MINUTE) }],
  ['waiting', 'a fleet has had due for a minute', { ...dueAgo(MINUTE), status: 'waiting' }, { fleet: 'here' }],
  ['overdue', 'a fleet has had due for longer, without any news', dueAgo(MINUTE + 1), { fleet: 'elsewhere' }],
])('calls a task %s that %s', (state, _, fields, health) => {
  expect(report(fields, health).state).toBe(state);
});

describe('a run is stuck', () => {
  it.each([
    ['past warnAfter, whatever else is known', 100, { warnAfter: 100 }, { longest: MINUTE, period: MINUTE }],
    ['past a warnAfter that is generous', 60 * MINUTE, { warnAfter: 60 * MINUTE }, { longest: 1, period: 1 }],
    ['after three times its longest success', 60 * MINUTE, { timeout: 600 * MINUTE }, { longest: 20 * MINUTE }],
    ['after its period, if it is usually quick', MINUTE, {}, { longest: 20, period: MINUTE }],
    ['after five seconds at the soonest', 5000, {}, { longest: 20, period: 100 }],
    ['after five minutes, if its period is longer', 5 * MINUTE, {}, { longest: 20, period: 1440 * MINUTE }],
    ['after five minutes, if nothing is known', 5 * MINUTE, {}, {}],
    ['only past its timeout, if none has succeeded', 60 * MINUTE, { timeout: 60 * MINUTE }, { period: MINUTE }],
  ])('%s', (_, limit, fields, run) => {
    const stateAfter = (ms) => report(fields, runningFor(ms, run)).state;
    expect([stateAfter(limit), stateAfter(limit + 1)]).toEqual(['running', 'stuck']);
  });
});
