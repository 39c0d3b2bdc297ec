// Replicas in the test's own process, on manual clocks and a real Redis.
import { Redis } from 'ioredis';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { joinFleet } from '../../../src/add-ons/fleet/index.js';
import { startRedis } from '../../support/redis.js';
import { EPOCH, MINUTE, noop, setup } from '../../support/setup.js';

export const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 10 });

/** Starts a Redis for the suite that calls it. Each test has a fleet of its own there. */
export function useRedis() {
  const server = {};
  beforeAll(async () => {
    server.redis = await startRedis();
    server.client = new Redis(server.redis.url, { retryStrategy: () => 50 }).on('error', noop);
  });
  afterAll(async () => {
    server.client?.disconnect();
    await server.redis?.remove();
  });

  /** A replica, with the task "a" if `options` are given. `runs` holds the minute and the `missed` of each run. */
  async function join({ task: test }, options, { connection = server.client, ...timerOptions } = {}) {
    const world = setup({
      interval: '1h',
      watch: ['taskSkipped', 'taskError', 'taskCompleted', 'error'],
      ...timerOptions,
    });
    const errors = [];
    world.timer.on('error', ({ error }) => errors.push(error.message));
    const prefix = `tickwell:{${test.id}}`;
    // This spares each test the wait of a replica that finds Redis empty.
    if (connection === server.client) await server.client.setnx(`${prefix}:log-count`, 0);
    const fleet = await joinFleet(world.timer.start(), { name: test.id, connection });
    const runs = [];
    onTestFinished(() =>
      Promise.all([world.timer.shutdown({ timeout: 0 }).catch(noop), world.clock.advance(0), fleet.close()]),
    );
    world.timer.on('task', ({ run }) => runs.push([(run.scheduledAt - EPOCH) / MINUTE, run.missed]));
    if (options) await fleet.add({ id: 'a', callback: noop, ...options });
    return {
      ...world,
      fleet,
      runs,
      errors,
      prefix,
      minutes: () => runs.map(([minute]) => minute),
      keys: () => server.client.keys(`${prefix}:*`),
      state: async (id = 'a') => JSON.parse(await server.client.hget(`${prefix}:states`, id)),
      pass: (minutes) => world.clock.stall(minutes * MINUTE) ?? world.clock.advance(0),
      events: () => world.log.map((line) => line.replace(/ at \d+$/, '')),
    };
  }
  return { server, join };
}
