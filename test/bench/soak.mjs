// npm run soak [-- 10m]: thirty days on the manual clock, then so much real time with every core kept busy.
import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { formatDuration, parseDuration, TaskTimer } from 'tickwell';
import { cron } from 'tickwell/cron';
import { ManualClock } from 'tickwell/testing';

const REAL_TIME = parseDuration(process.argv[2] ?? '10m');
const SAMPLES = 30;
/** The kB by which the heap may grow over the last two thirds, once the code has been compiled. */
const FLAT = 300;

async function soak(title, { interval, length, clock, wait, pass, stall }) {
  let seed = 1;
  const random = () => (seed = (seed * 16_807) % 2_147_483_647) / 2_147_483_647;
  const timer = new TaskTimer({ interval, clock, random, maxCatchUp: 20, concurrency: 8, silentErrors: true });
  const count = { tick: 0, missed: 0, early: 0, task: 0, taskEnd: 0, taskError: 0, taskSkipped: 0, error: 0 };
  for (const name of Object.keys(count)) timer.on(name, (event) => (count[name] += event.count ?? 1));
  timer.on('tick', ({ tick }) => (count.early += timer.runningTime < tick * interval));
  const ticks = (number) => number * interval;
  const work = () => wait(ticks(4 * random())).then(() => assert(random() > 0.2));
  let serial = 0;
  timer.add([
    { id: 'plain', tickInterval: 3, callback() {} },
    { id: 'timed', every: ticks(7.5), overlap: 'queue', callback: work },
    { id: 'lanes', tickInterval: 11, concurrency: 2, overlap: 'replace', jitter: ticks(2), callback: work },
    { id: 'resting', cooldown: ticks(20), backoff: { max: ticks(200) }, callback: work },
    { id: 'hanging', every: ticks(50), timeout: ticks(5), warnAfter: ticks(2), callback: () => new Promise(() => {}) },
    { id: 'rate', rate: 100 / interval, callback: work },
    { id: 'cron', schedule: cron('*/20 * * * * *', { timezone: 'Europe/Berlin' }), callback: work },
    {
      id: 'churn',
      tickInterval: 13,
      callback: () => timer.add({ id: `once-${serial++}`, delay: ticks(9), removeOnCompleted: true, callback: work }),
    },
    { id: 'stall', every: { min: ticks(200), max: ticks(800) }, callback: () => stall(ticks(50 * random())) },
  ]);

  timer.start();
  const heap = [];
  for (let sample = 0; sample < SAMPLES; sample++) {
    await pass(length / SAMPLES);
    gc();
    heap.push(Math.round(process.memoryUsage().heapUsed / 1000));
  }
  const paused = new Promise((resolve) => timer.on('tick', ({ replayed }) => replayed || resolve(timer.pause())));
  await Promise.all([paused, pass(ticks(100))]);
  await Promise.all([timer.shutdown(), pass(ticks(10))]);

  const due = Math.floor(timer.runningTime / interval);
  const [settled, last] = [heap[SAMPLES / 3], heap.at(-1)];
  console.log(`${title}: ${count.tick} ticks delivered + ${count.missed} missed, of ${due}; ${count.early} early.`);
  console.log(
    `  ${count.task} runs, ${count.taskError} failed, ${count.taskSkipped} skipped. Heap ${settled} kB a third in, ${last} kB at the end.`,
  );
  assert.equal(count.tick + count.missed, due);
  assert.deepEqual([count.early, count.error, count.taskEnd], [0, 0, count.task]);
  for (const [id, period] of [
    ['plain', 3],
    ['timed', 7.5],
    ['lanes', 11],
  ]) {
    const { runs, skipped } = timer.get(id).stats;
    assert.equal(runs + skipped, Math.floor(due / period), id);
  }
  assert(last - settled < FLAT, `the heap grew: ${heap}`);
}

const clock = new ManualClock();
await soak('30 days on the manual clock', {
  interval: 1000,
  length: parseDuration('30d'),
  clock,
  wait: (ms) => new Promise((resolve) => clock.sleep(ms, resolve)),
  pass: (ms) => clock.advance(ms),
  stall: (ms) => clock.stall(ms),
});

for (let core = 0; core < availableParallelism(); core++) new Worker('for (;;);', { eval: true }).unref();
await soak(`${formatDuration(REAL_TIME)} of real time`, {
  interval: 20,
  length: REAL_TIME,
  wait: sleep,
  pass: sleep,
  stall: (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms),
});
