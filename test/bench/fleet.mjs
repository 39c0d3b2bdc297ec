import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT, start } from '../support/machine.js';
import { REDIS, startRedis } from '../support/redis.js';
import { brief } from './statistics.mjs';

const IDLE_SECONDS = 10;
const BUSY_SECONDS = 20;

/** Ten times the tasks are due a tenth as often, so every column is asked for 1,000 runs a second. */
const COLUMNS = {
  'tickwell, 1,000 tasks': { library: 'tickwell', count: 1000, period: 1 },
  'Job Schedulers, 1,000': { library: 'jobSchedulers', count: 1000, period: 1 },
  'tickwell, 10,000': { library: 'tickwell', count: 10_000, period: 10 },
};

const ROWS = {
  connections: 'connections',
  'commands a second, idle': 'commands',
  'adding them one by one, s': 'addSeconds',
  'runs a second, of 1,000 due': 'runsPerSecond',
  'CPU for one run of each task, s': 'cpuPerRound',
  'memory of a busy replica, MB': 'megabytes',
  'memory of Redis, MB': 'redisMegabytes',
};

const sum = (values) => values.reduce((total, value) => total + value, 0);
const replyOf = (child) => once(child, 'message').then(([message]) => message);

/** Starts Redis and three replicas that each add all the tasks, and gives `measure` a way to read their totals. */
async function withFleet(config, measure) {
  const redis = await startRedis();
  const replicas = [1, 2, 3].map(() =>
    start(process.execPath, ['test/bench/fleet-replica.mjs', JSON.stringify({ ...config, url: redis.url })], {
      cwd: ROOT,
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    }),
  );
  async function read() {
    const replies = Promise.all(replicas.map(replyOf));
    for (const replica of replicas) replica.send('totals');
    const [totals, info] = await Promise.all([replies, redis.call('INFO')]);
    const field = (name) => Number(new RegExp(`^${name}:(\\S+)`, 'm').exec(info)[1]);
    return {
      runs: sum(totals.map(({ runs }) => runs)),
      cpuSeconds: sum([...totals.map(({ cpuSeconds }) => cpuSeconds), field('used_cpu_user'), field('used_cpu_sys')]),
      megabytes: Math.max(...totals.map(({ megabytes }) => megabytes)),
      redisMegabytes: field('used_memory') / 1e6,
      // One connection is the one that asks.
      connections: field('connected_clients') - 1,
      commands: field('total_commands_processed'),
    };
  }
  try {
    const added = await Promise.all(replicas.map(replyOf));
    return await measure(read, Math.max(...added.map(({ addSeconds }) => addSeconds)));
  } finally {
    for (const replica of replicas) replica.kill('SIGKILL');
    await redis.remove();
  }
}

function measureIdle({ library, count }) {
  const inHalfADay = `0 ${(new Date().getUTCHours() + 12) % 24} * * *`;
  return withFleet({ library, count, pattern: inHalfADay, atOnce: 1 }, async (read, addSeconds) => {
    await sleep(1000);
    const before = await read();
    await sleep(IDLE_SECONDS * 1000);
    const after = await read();
    return { addSeconds, connections: after.connections, commands: (after.commands - before.commands) / IDLE_SECONDS };
  });
}

function measureBusy({ library, count, period }) {
  return withFleet({ library, count, pattern: `*/${period} * * * * *`, atOnce: count / 20 }, async (read) => {
    // Both readings fall just before the tasks are due, after three periods of warming up.
    const periodMs = period * 1000;
    await sleep(4 * periodMs - (Date.now() % periodMs) - 50);
    const startedAt = performance.now();
    const before = await read();
    await sleep(startedAt + BUSY_SECONDS * 1000 - performance.now());
    const { runs, cpuSeconds, megabytes, redisMegabytes } = await read();
    return {
      runsPerSecond: (runs - before.runs) / BUSY_SECONDS,
      cpuPerRound: ((cpuSeconds - before.cpuSeconds) / (runs - before.runs)) * count,
      megabytes,
      redisMegabytes,
    };
  });
}

/** A fleet beside BullMQ's own Job Schedulers, with empty cron tasks. */
export async function measureFleet() {
  if (!REDIS) return ['A fleet: skipped, since redis-server is not installed', [], []];
  const results = [];
  for (const column of Object.values(COLUMNS))
    results.push({ ...(await measureIdle(column)), ...(await measureBusy(column)) });
  const rows = Object.entries(ROWS).map(([title, name]) => [title, ...results.map((result) => brief(result[name]))]);
  return ['Three replicas and Redis, on one machine', Object.keys(COLUMNS), rows];
}
