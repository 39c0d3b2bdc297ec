// Draws the timelines of the manual from real runs, and compares.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { EPOCH, setup } from '../support/setup.js';

const tickOf = (run) => (run.scheduledAt - EPOCH) / 100;

function rowOf(page, label) {
  const lines = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8').split('\n');
  return lines
    .find((line) => line.startsWith(`${label}  `))
    .slice(label.length)
    .trim();
}

it.each([
  ["catchUp: 'all'", {}],
  ["catchUp: 'latest'", { catchUp: 'latest' }],
  ["'all', maxCatchUp: 1", {}, { maxCatchUp: 1 }],
  ["'all', maxLateness: 300", { maxLateness: 300 }],
])('catch-up: %s', async (label, options, timerOptions) => {
  const { timer, clock, add } = setup(timerOptions);
  let marks = '';
  add(options)
    .on('task', ({ run }) => (marks += tickOf(run)))
    .on('taskSkipped', ({ reason, count }) => (marks += (reason === 'late' ? '.' : '?').repeat(count)));
  timer.start();
  await clock.advance(150);
  clock.stall(400);
  await clock.advance(50);
  expect(rowOf('timing.md', label).replace(/[|~-]/g, '')).toBe(marks);
});

it.each([
  ["overlap: 'skip'", {}, 0],
  ["overlap: 'queue'", { overlap: 'queue' }, 0],
  ["overlap: 'replace'", { overlap: 'replace' }, 0],
  ['concurrency: 2, lane 0', { concurrency: 2 }, 0],
  ['concurrency: 2, lane 1', { concurrency: 2 }, 1],
])('overlap: %s', async (label, options, lane) => {
  const { timer, clock, add, wait } = setup();
  const { runs } = add({ ...options, callback: () => wait(240) });
  timer.start();
  await clock.advance(750);
  const row = [...'|'.padEnd(38, '-')];
  for (const run of runs.filter((each) => each.lane === lane)) {
    const start = (run.startedAt - EPOCH) / 20;
    const end = start + (run.duration ?? 1000) / 20;
    row.fill('=', start, end)[start] = tickOf(run);
    if (run.aborted) row[end - 1] = 'x';
  }
  expect(rowOf('runs.md', label)).toBe(row.join(''));
});
