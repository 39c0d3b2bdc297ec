// One measurement, in a process of its own:  node --expose-gc scenarios.mjs SCENARIO CONTENDER
import { setTimeout as sleep } from 'node:timers/promises';
import { CONTENDERS } from './contenders.mjs';
import { median } from './statistics.mjs';

const INTERVAL = 20;
const noop = () => {};
const many = (length, period) => Array.from({ length }, (_, index) => period(index));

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

async function idle(name, count) {
  const { tasks } = await CONTENDERS[name]();
  globalThis.kept = tasks(
    INTERVAL,
    many(count, () => 1e6),
    noop,
  );
  heapUsed();
  await sleep(1000);
  const read = meter();
  await sleep(3000);
  return { cpu: read().percent };
}

async function dispatch(name, period) {
  const { tasks } = await CONTENDERS[name]();
  let runs = 0;
  globalThis.kept = tasks(INTERVAL, many(100_000, period), () => {
    runs++;
  });
  heapUsed();
  await sleep(2200);
  const [before, read] = [runs, meter()];
  await sleep(4000);
  return { ns: (read().ms * 1e6) / (runs - before) };
}

/** Measured after every task has run, since a task that has run holds more than a new one. */
async function memory(name) {
  const { tasks } = await CONTENDERS[name]();
  const periods = many(100_000, (index) => 10 + (index % 10));
  const before = heapUsed();
  globalThis.kept = tasks(INTERVAL, periods, noop);
  await sleep(1500);
  return { bytes: (heapUsed() - before) / periods.length };
}

async function churn(count) {
  const { TaskTimer } = await import('tickwell');
  const timer = new TaskTimer(INTERVAL).start();
  const addAndRemove = (size) => {
    for (let index = 0; index < size; index++)
      timer.add({ id: `task-${index}`, tickInterval: 1000 + (index % 100), callback: noop });
    for (let index = 0; index < size; index++) timer.remove(`task-${index}`);
  };
  addAndRemove(10_000);
  const before = heapUsed();
  const start = performance.now();
  addAndRemove(count);
  const ms = performance.now() - start;
  return { ms, left: (heapUsed() - before) / 1000 };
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

const SCENARIOS = {
  ticks,
  idle: (name) => idle(name, 100_000),
  idleMillion: (name) => idle(name, 1_000_000),
  mixed: (name) => dispatch(name, (index) => 1 + (index % 100)),
  allDue: (name) => dispatch(name, () => 1),
  memory,
  churn: (name) => churn(Number(name.replaceAll(',', ''))),
  nextTime,
};

const [scenario, contender] = process.argv.slice(2);
process.stdout.write(JSON.stringify(await SCENARIOS[scenario](contender)), () => process.exit());
