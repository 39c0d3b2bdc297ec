// One measurement, in a process of its own:  node --expose-gc scenarios.mjs SCENARIO CONTENDER [WORKLOAD]
import { createHook } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { CONTENDERS } from './contenders.mjs';
import { median } from './statistics.mjs';
import { INTERVAL, WORKLOADS } from './workloads.mjs';

const TASKS = 100_000;
const noop = () => {};

function heapUsed() {
  gc();
  gc();
  return process.memoryUsage().heapUsed;
}

/** Starts counting the CPU time of all threads. The function that it returns gives it in ms, and as a share. */
function meter() {
  const [usage, start] = [process.cpuUsage(), performance.now()];
  return () => {
    const { user, system } = process.cpuUsage(usage);
    const ms = (user + system) / 1000;
    return { ms, percent: (100 * ms) / (performance.now() - start) };
  };
}

/** Loads a library while the calendar stands so many ms in the past. */
async function importedAgo(ms, load) {
  const { now } = Date;
  Date.now = () => now() - ms;
  const library = await load();
  Date.now = now;
  return library;
}

async function ticks(name) {
  const { ticker } = await CONTENDERS[name]();
  // A first timer, which never fires, pays for compiling the library's start-up.
  ticker(1e9, noop)();
  const errors = [];
  let resolve;
  const promise = new Promise((done) => (resolve = done));
  const begin = ticker(
    INTERVAL,
    () => errors.push(performance.now() - start - (errors.length + 1) * INTERVAL) === 250 && resolve(),
  );
  const read = meter();
  // Taken before the library starts, so that no tick seems early that was not.
  const start = performance.now();
  begin();
  await promise;
  const offGrid = errors.map((error) => error - Math.round(error / INTERVAL) * INTERVAL);
  return {
    error: median(offGrid.map(Math.abs)),
    drift: errors.at(-1),
    early: errors.filter((error) => error < 0).length,
    cpu: read().percent,
    errors,
  };
}

/** Runs many tasks. The heap is read twice, since a task that has run may hold more than a new one. */
async function tasks(name, workloadName) {
  const workload = WORKLOADS[workloadName];
  const scheduler = (await importedAgo(workload.age ?? 0, CONTENDERS[name])).scheduler(INTERVAL, workload.heard);
  let runs = 0;
  const callback = workload.isAsync ? async () => void runs++ : () => void runs++;
  const emptyHeap = heapUsed();
  const bytesPerTask = () => (heapUsed() - emptyHeap) / TASKS;
  for (let index = 0; index < TASKS; index++) scheduler.add(index, workload, callback);
  scheduler.start();
  const newBytes = bytesPerTask();
  // The collector goes on sweeping for a while, which would be most of the CPU of a process that idles.
  await sleep(workloadName === 'idle' ? 3000 : 1000);
  const [runsBefore, read] = [runs, meter()];
  await sleep(3000);
  const { ms, percent } = read();
  return { ns: (ms * 1e6) / (runs - runsBefore), cpu: percent, newBytes, usedBytes: bytesPerTask() };
}

async function churn(name) {
  const scheduler = (await CONTENDERS[name]()).scheduler(INTERVAL);
  const notDueSoon = { ...WORKLOADS.mixed, period: (index) => 1000 + (index % 100) };
  function addAndRemove(length) {
    const added = Array.from({ length }, (_, index) => scheduler.add(index, notDueSoon, noop));
    for (const task of added) scheduler.remove(task);
  }
  scheduler.start();
  addAndRemove(10_000);
  const heapBefore = heapUsed();
  const start = performance.now();
  addAndRemove(TASKS);
  const us = (1000 * (performance.now() - start)) / TASKS;
  // Node holds on to some of what was removed until the turn of the event loop ends.
  await sleep(INTERVAL);
  return { us, left: (heapUsed() - heapBefore) / 1000 };
}

/** Counts the timeouts and immediates that Node calls back, so that no library has to be taken at its word. */
async function wakes(name) {
  const scheduler = (await CONTENDERS[name]()).scheduler(10);
  const count = { wakes: 0, runs: 0 };
  const minute = sleep(60_000);
  const hostTimers = new Set();
  createHook({
    init: (id, type) => (type === 'Timeout' || type === 'Immediate') && hostTimers.add(id),
    before: (id) => hostTimers.has(id) && count.wakes++,
  }).enable();
  scheduler.add(0, { ...WORKLOADS.mixed, period: () => 2500 }, () => count.runs++);
  scheduler.start();
  await minute;
  return count;
}

async function nextTime(name) {
  const [{ cron }, { Cron }] = await Promise.all([import('tickwell/cron'), import('croner')]);
  const make = (pattern, timezone) => {
    if (name === 'tickwell') return cron(pattern, { timezone }).next;
    const job = new Cron(pattern, { timezone });
    return (after) => job.nextRun(new Date(after)).getTime();
  };
  const schedules = ['*/5 * * * *', '0 9 * * mon-fri', '30 2 * * *', '0 0 1 * *'].flatMap((pattern) =>
    ['Europe/Berlin', 'America/New_York'].map((zone) => make(pattern, zone)),
  );
  const round = (count) => {
    const start = performance.now();
    for (let index = 0; index < count; index++)
      for (const next of schedules) next(Date.UTC(2027, 0) + index * 15_768_017);
    return (1000 * (performance.now() - start)) / (count * schedules.length);
  };
  round(300);
  return { us: round(2000) };
}

const SCENARIOS = { ticks, tasks, churn, wakes, nextTime };

const [scenario, ...args] = process.argv.slice(2);
process.stdout.write(JSON.stringify(await SCENARIOS[scenario](...args)), () => process.exit());
