import type * as BullMQ from 'bullmq';
import type * as IORedis from 'ioredis';
import { TaskTimerError } from '../../../index.js';
import { missingPeer } from '../../shared/errors.js';

export type Clients = Pick<typeof IORedis, 'Redis' | 'Cluster'>;

function tooOld(needed: string, install: string): never {
  const message = `tickwell/fleet needs ${needed}, and the installed one is older. Run: npm install ${install}`;
  throw new TaskTimerError('MISSING_PEER', message);
}

/**
 * Loads the optional peers, and refuses versions that are too old. package.json admits any version, so that none
 * can block an install. We test for features, since a bundled app has no package.json to read a version from.
 */
export async function loadPeers(): Promise<{ bullmq: typeof BullMQ; clients: Clients }> {
  const [bullmq, ioredis] = await Promise.all([import('bullmq'), import('ioredis')]).catch(
    missingPeer('tickwell/fleet', 'bullmq ioredis'),
  );
  if (!bullmq.createRedisBackend || !bullmq.RedisQueueBackend?.prototype.forQueue) tooOld('bullmq 6', 'bullmq@6');
  // Early versions of ioredis 5 have the class only as their default export.
  const Redis = ioredis.default as unknown as Clients['Redis'];
  if (!('zmscore' in Redis.prototype && 'fcall' in Redis.prototype)) tooOld('ioredis 5 or later', 'ioredis@6');
  return { bullmq, clients: { Redis, Cluster: Redis.Cluster } };
}
