import { rmSync } from 'node:fs';
import { findProgram, freePort, makeFolder, start } from './machine.js';

export const REDIS = findProgram('REDIS_SERVER', 'redis-server');

/** Starts a Redis of its own on a free loopback port. It keeps its data from `stop()` to `start()`. */
export async function startRedis() {
  const folder = makeFolder();
  const port = await freePort();
  let server;
  const redis = {
    port,
    url: `redis://127.0.0.1:${port}`,
    async start() {
      server = start(REDIS, ['--port', `${port}`, '--bind', '127.0.0.1', '--dir', folder, '--save', '3600 1']);
      await server.printed(/Ready to accept/);
    },
    async stop() {
      server.kill();
      await server.ended;
    },
    signal: (name) => server.kill(name),
    async remove() {
      server.kill('SIGKILL');
      await server.ended;
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await redis.start();
  return redis;
}
