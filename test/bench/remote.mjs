// What watching costs a timer of 10,000 tasks. Run as a program, this file is the timer's process or its clients'.
import { once } from 'node:events';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { TaskTimer } from 'tickwell';
import { history } from 'tickwell/extras';
import { expose } from 'tickwell/remote';
import { connect } from 'tickwell/remote/client';
import { run, start } from '../support/machine.js';
import { brief } from './statistics.mjs';

const THIS_FILE = fileURLToPath(import.meta.url);
const TASKS = 10_000;
const SECONDS = 7;
const token = 'a token for the benchmark';

const CASES = {
  'due each second, 1 s ticks, no client': { interval: 1000, every: '1s', clients: 0 },
  'due each second, 1 s ticks, 1 client': { interval: 1000, every: '1s', clients: 1 },
  'due each second, 1 s ticks, 1 client, history': { interval: 1000, every: '1s', clients: 1, hasHistory: true },
  'due each second, 1 s ticks, 20 clients': { interval: 1000, every: '1s', clients: 20 },
  'due each second, 20 ms ticks, 20 clients': { interval: 20, every: '1s', clients: 20 },
  'none due, 20 ms ticks, 20 clients': { interval: 20, every: '1h', clients: 20 },
};

/** Connects the clients. When its input ends, it prints the fewest ticks that any of them has heard. */
async function watch(url, count) {
  const clients = await Promise.all(Array.from({ length: count }, () => connect(url, { token })));
  const ticksHeard = clients.map(() => 0);
  clients.forEach((client, index) => {
    client.on('tick', () => ticksHeard[index]++).on('disconnected', ({ error }) => console.log(error.message));
  });
  console.log('connected');
  await once(process.stdin.resume(), 'end');
  // A result comes after all that was sent before it.
  await Promise.all(clients.map((client) => client.stop()));
  for (const client of clients) client.close();
  console.log(Math.min(...ticksHeard));
}

/** Times the ticks from outside the timer, from just before `start()`. */
async function measure({ interval, every, clients, hasHistory }) {
  const timer = new TaskTimer(interval).add(Array.from({ length: TASKS }, () => ({ every, callback() {} })));
  const exposed = await expose(timer, { token, port: 0, history: hasHistory ? await history(timer) : undefined });
  const watchers = start(process.execPath, [THIS_FILE, 'watch', exposed.url, clients]);
  await watchers.printed(/connected/);

  const holds = monitorEventLoopDelay({ resolution: 5 });
  holds.enable();
  await sleep(20);
  const cpuBefore = process.cpuUsage();
  const origin = performance.now();
  let latest = 0;
  timer.on('tick', ({ tick }) => (latest = Math.max(latest, performance.now() - origin - tick * interval))).start();
  await sleep(SECONDS * 1000 + 500);
  const { user, system } = process.cpuUsage(cpuBefore);
  const cpu = (user + system) / 10 / (performance.now() - origin);
  const longestHold = holds.max / 1e6;
  timer.pause();

  watchers.stdin.end();
  await watchers.ended;
  const [, heard] = /^connected\n(\w+)\n$/.exec(watchers.output) ?? [];
  if (!heard) throw new Error(`The clients printed: ${watchers.output}`);
  await exposed.close();
  return [...[latest, longestHold, cpu].map(brief), clients ? `${heard} of ${timer.tickCount}` : ''];
}

export async function measureRemote() {
  const rows = [];
  for (const name of Object.keys(CASES)) {
    rows.push([name, ...JSON.parse(await run(process.execPath, [THIS_FILE, 'measure', name]))]);
  }
  const headings = ['latest tick, ms', 'longest hold of the thread, ms', 'CPU, %', 'ticks that each client heard'];
  return ['Remote control of 10,000 tasks', headings, rows];
}

if (process.argv[1] === THIS_FILE) {
  const [role, ...args] = process.argv.slice(2);
  if (role === 'watch') await watch(args[0], Number(args[1]));
  else console.log(JSON.stringify(await measure(CASES[args[0]])));
}
