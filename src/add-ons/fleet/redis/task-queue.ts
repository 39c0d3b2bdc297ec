// Each task has a BullMQ queue. It hands each job to one replica, holds back those for which no lane is free, and hands
// a job out again when its lock runs out. Whether the occurrence then runs is for the task's record to decide.
// Only this file calls BullMQ. Each "Assumes" marks what its manual does not promise, and has a test of that name.
import { randomUUID } from 'node:crypto';
import type * as BullMQ from 'bullmq';
import type { OccurrenceKey } from '../tasks/record.js';
import type { Client } from './address.js';
import { encode, type Keys } from './keys.js';

/** The major version of BullMQ that the assumptions have been tested with. */
export const TESTED_MAJOR = 6;
/** A replica that has not renewed its lock on a job for this many ms is taken for dead. */
const LOCK = 10_000;
/** The ms between two renewals of a lock, and between two searches for jobs whose lock has run out. */
export const CHECK_INTERVAL = LOCK / 5;

/** A job that this replica has the lock of. */
export type HeldJob = BullMQ.Job<OccurrenceKey> & { token: string };

export type TaskQueue = ReturnType<typeof taskQueueOf>;

/** Gives the queue with that number of a task. */
export type OpenQueue = (id: string, number: number) => TaskQueue;

/** Assumes: `metaValues` names the version. A bundled app has no package.json to read it from. */
export function majorOf({ Queue }: typeof BullMQ): number {
  return Number.parseInt(String(Queue.prototype.metaValues?.version).split(':')[1] ?? '', 10);
}

/** Assumes: queues from `forQueue` share one connection, as do workers that are only asked for the next job. */
export function queueOpener(bullmq: typeof BullMQ, client: Client, keys: Keys): OpenQueue {
  const options = {
    connection: client as BullMQ.ConnectionOptions,
    prefix: keys.queuePrefix,
    skipVersionCheck: true,
    skipMetasUpdate: true,
    autorun: false,
    // Nobody reads a queue's events.
    streams: { events: { maxLen: 0 } },
    lockDuration: LOCK,
    // Shorter than the checks' own interval, or every other check would be turned away as too soon.
    stalledInterval: CHECK_INTERVAL / 2,
    // Takeovers are counted in the task's record.
    maxStalledCount: Number.MAX_SAFE_INTEGER,
  };
  const shared = bullmq.createRedisBackend('shared', options);
  // The connection reports its own errors.
  shared.on('error', () => {});
  return (id, number) => {
    const name = `${encode(id)}.${number}`;
    const backend = shared.forQueue(name) as never;
    const queue = new bullmq.Queue(name, options, () => backend);
    return taskQueueOf(number, queue, new bullmq.Worker(name, null, options, () => backend), bullmq.Job);
  };
}

/** Assumes: an error has a negative code if the job or its lock is gone. The record decides what follows from that. */
function unlessGone(error: unknown): undefined {
  if (!(Number((error as { code?: unknown }).code) < 0)) throw error;
  return undefined;
}

function taskQueueOf(number: number, queue: BullMQ.Queue, worker: BullMQ.Worker, Job: typeof BullMQ.Job) {
  return {
    number,

    /** Assumes: `setQueueMeta` stores the queue's options again. BullMQ does so only once, and Redis may lose them. */
    async setLanes(lanes: number): Promise<void> {
      await Promise.all([queue.setGlobalConcurrency(lanes), queue.getBackend().setQueueMeta(queue.metaValues)]);
    },

    /** BullMQ passes over those that it has already. */
    async add(occurrences: OccurrenceKey[]): Promise<void> {
      const add = ({ number, time }: OccurrenceKey) =>
        queue.add('run', { number, time }, { jobId: `${number}@${time}`, removeOnComplete: true });
      await Promise.all(occurrences.map(add));
    },

    /** Locks the next job, if one waits and a lane is free. */
    fetch(): Promise<HeldJob | undefined> {
      return worker.getNextJob(randomUUID().slice(-12), { block: false }) as Promise<HeldJob | undefined>;
    },

    async renew(job: HeldJob): Promise<void> {
      await job.extendLock(job.token, LOCK);
    },

    /** Ends a job, and may fetch the next. Assumes: `moveToCompleted` gives that one's data and id. */
    async finish(job: HeldJob, { fetchNext }: { fetchNext: boolean }): Promise<HeldJob | undefined> {
      const [json, id] = (await job.moveToCompleted(undefined, job.token, fetchNext).catch(unlessGone)) || [];
      return json ? Object.assign(Job.fromJSON(worker, json, id), { token: job.token }) : undefined;
    },

    /** Puts a job back at the front. */
    async giveBack(job: HeldJob): Promise<void> {
      await job.moveToWait(job.token).catch(unlessGone);
    },

    /** Counts the jobs. Assumes: `moveStalledJobsToWait` puts back those that two calls in a row find without a lock. */
    async check(): Promise<{ waiting: number; active: number }> {
      await queue.getBackend().moveStalledJobsToWait();
      const { wait = 0, active = 0 } = await queue.getJobCounts('wait', 'active');
      return { waiting: wait, active };
    },

    /** Deletes all its keys. Assumes: `obliterate` says "non-paused" if another replica has just done so. */
    async destroy(): Promise<void> {
      await queue.obliterate({ force: true }).catch((error) => {
        if (!/non-paused/.test(error.message)) throw error;
      });
    },
  };
}
