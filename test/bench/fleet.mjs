import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT, start, until } from '../support/machine.js';
import { REDIS, startRedis } from '../support/redis.js';
import { brief } from './statistics.mjs';

const SECONDS = 10;

/** Three replicas are offered more than they can run: empty tasks that are due every ms. */
export async function measureFleet() {
  if (!REDIS) return ['A fleet: skipped, since redis-server is not installed', [], []];
  const rows = [];
  for (const count of [1, 10]) {
    const redis = await startRedis();
    const tasks = Array.from({ length: count }, (_, index) => ({ id: `task-${index}`, every: 1, catchUp: 'all' }));
    const heard = { ready: 0, end: 0 };
    const replicas = [1, 2, 3].map(() =>
      start(
        process.execPath,
        ['test/add-ons/fleet/replica.mjs', JSON.stringify({ connection: redis.url, name: 'bench', tasks })],
        {
          cwd: ROOT,
          stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
        },
      ).on('message', ({ type }) => heard[type]++),
    );
    try {
      await until(() => heard.ready === 3);
      await sleep(2000);
      const before = heard.end;
      await sleep(SECONDS * 1000);
      rows.push([`${count} ${count === 1 ? 'task' : 'tasks'}`, brief((heard.end - before) / SECONDS)]);
    } finally {
      for (const replica of replicas) replica.kill('SIGKILL');
      await redis.remove();
    }
  }
  return ['A fleet of three replicas and Redis, on one machine', ['runs a second'], rows];
}
