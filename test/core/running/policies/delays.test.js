import { expect, it } from 'vitest';
import { fail, setup } from '../../../support/setup.js';

it('jitters each run without moving later ones, and does not count that as lateness', async () => {
  const draws = [0.5, 1, 0];
  const { timer, clock, add } = setup({ random: () => draws.shift() });
  const task = add({ every: 200, jitter: 80, maxLateness: 10 });
  timer.start();
  await clock.advance(600);
  expect(task.starts).toEqual([240, 480, 600]);
});

it('draws a jitter for each run of a share, but defers a share as a whole', async () => {
  const draws = [0.2, 0.6];
  const { timer, clock, add } = setup({ random: () => draws.shift() });
  const tasks = [add({ rate: 20, jitter: 50 }), add({ id: 'b', rate: 20, defer: true, jitter: 0 })];
  timer.start();
  await clock.advance(190);
  expect(tasks.map(({ starts }) => starts)).toEqual([
    [110, 130],
    [100, 100],
  ]);
});

it('starts a run with a jitter of 0 inside its tick', async () => {
  const { timer, clock, add, log } = setup({ watch: ['task'] });
  add({ jitter: 0 });
  add({ id: 'b' });
  timer.start();
  await clock.advance(100);
  expect(log).toEqual(['task a at 100', 'task b at 100']);
});

it('holds a jittered run over a pause, and lets a deferred one finish its tick', async () => {
  const { timer, clock, add, log } = setup({ random: () => 1, watch: ['task'] });
  add({ id: 'jittered', jitter: 50 });
  add({ id: 'deferred', defer: true });
  timer.once('tick', () => timer.pause()).start();
  await clock.advance(500);
  timer.resume();
  expect(log).toEqual(['task deferred at 100', 'task jittered at 500']);
});

it('cancels a jittered run on stop(), and leaves no host timer', async () => {
  const { timer, clock, add, log, host } = setup({ random: () => 1, watch: ['task', 'taskSkipped'] });
  const task = add({ jitter: 50 });
  timer.start();
  await clock.advance(120);
  expect(task.status).toBe('idle');
  timer.stop();
  expect([log, host.pending]).toEqual([['taskSkipped a cancelled 1 at 120'], 0]);
});

it.each([
  ['throws', fail, ['error boom at 100', 'task a at 150']],
  ['gives too much', () => 7, ['task a at 150']],
  ['gives too little', () => -7, ['task a at 100']],
  ['gives no number', () => NaN, ['task a at 100']],
])('keeps within the range when `random` %s', async (_, random, expected) => {
  const { timer, clock, add, log } = setup({ random, watch: ['task', 'error'] });
  add({ jitter: 50 });
  timer.start();
  await clock.advance(190);
  expect(log).toEqual(expected);
});
