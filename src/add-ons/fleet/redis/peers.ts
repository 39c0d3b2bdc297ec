import type * as BullMQ from 'bullmq';
import { TaskTimerError } from '../../../index.js';
import { missingPeer } from '../../shared/errors.js';
import type { Clients } from './address.js';
import { majorOf, TESTED_MAJOR } from './task-queue.js';

function refusePeer(needed: string, problem: string, install: string): never {
  const message = `tickwell/fleet needs ${needed}, and the installed one ${problem}. Run: npm install ${install}`;
  throw new TaskTimerError('MISSING_PEER', message);
}

/** Loads the optional peers, and checks their versions. package.json admits any, so that none can block an install. */
export async function loadPeers(): Promise<{ bullmq: typeof BullMQ; clients: Clients }> {
  const [bullmq, ioredis] = await Promise.all([import('bullmq'), import('ioredis')]).catch(
    missingPeer('tickwell/fleet', 'bullmq ioredis'),
  );
  const major = majorOf(bullmq);
  const problem = major > TESTED_MAJOR ? `is ${major}, which it has not been tested with` : 'is older';
  if (major !== TESTED_MAJOR) refusePeer(`bullmq ${TESTED_MAJOR}`, problem, `bullmq@${TESTED_MAJOR}`);
  // Early versions of ioredis 5 have the class only as their default export.
  const Redis = ioredis.default as unknown as Clients['Redis'];
  if (!('fcall' in Redis.prototype)) refusePeer('ioredis 5 or later', 'is older', 'ioredis@6');
  return { bullmq, clients: { Redis, Cluster: Redis.Cluster } };
}
