import { reportOn } from '../../../../src/add-ons/remote/dashboard/health.js';

export const NOW = Date.parse('2026-03-12T09:00:00Z');
export const MINUTE = 60_000;

/** What the page makes of an idle task with these fields and this health, at `NOW`. */
export function report(fields = {}, health = {}) {
  const status = health.currentRun ? 'running' : 'idle';
  const task = { id: 'a', description: 'every hour', status, stats: { runs: 0, failures: 0 }, ...fields };
  return reportOn(task, health, NOW);
}

export const ended = (outcome, more) => ({ lastRun: { outcome, startedAt: NOW - MINUTE, duration: 5, ...more } });
export const runningFor = (ms, more) => ({ currentRun: { startedAt: NOW - ms, attempt: 1, ...more } });
