// Each task has a BullMQ queue, which keeps the order of its occurrences, its lanes, the locks and the takeover.
// A BullMQ worker would hold a connection for each queue, so replicas fetch jobs when the log says that there are some.
import { randomUUID } from 'node:crypto';
import type * as BullMQ from 'bullmq';
import type { OccurrenceKey } from '../tasks/taking.js';
import type { Client } from './address.js';
import { encode, type Keys } from './keys.js';

/** A replica that has not renewed its lock on a job for this many ms is taken for dead. */
const LOCK = 10_000;
/** The ms between two renewals of a lock, and between two searches for jobs whose lock has run out. */
export const CHECK_INTERVAL = LOCK / 5;
/** BullMQ's token for ending a job whoever holds its lock. */
const ANY_TOKEN = '0';

/** A job that this replica has the lock of. */
export type HeldJob = BullMQ.Job<OccurrenceKey> & { token: string };

/** Gives the queue with that number of a task. */
export type OpenQueue = (id: string, number: number) => TaskQueue;

/** All queues share one connection, which they leave open. */
export function queueOpener(bullmq: typeof BullMQ, client: Client, keys: Keys): OpenQueue {
  const options = {
    connection: client as BullMQ.ConnectionOptions,
    prefix: keys.queuePrefix,
    skipVersionCheck: true,
    skipMetasUpdate: true,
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
    const queue = new bullmq.Queue<OccurrenceKey>(
      `${encode(id)}.${number}`,
      options,
      (name) => shared.forQueue(name) as never,
    );
    return new TaskQueue(bullmq, queue, number);
  };
}

/** BullMQ gives a negative code when a job or its lock is gone. The task's record decides what follows from that. */
function unlessGone(error: unknown): undefined {
  if (!(Number((error as { code?: unknown }).code) < 0)) throw error;
  return undefined;
}

export class TaskQueue {
  readonly number: number;
  readonly #bullmq: typeof BullMQ;
  readonly #queue: BullMQ.Queue<OccurrenceKey>;

  constructor(bullmq: typeof BullMQ, queue: BullMQ.Queue<OccurrenceKey>, number: number) {
    this.number = number;
    this.#bullmq = bullmq;
    this.#queue = queue;
  }

  async setLanes(lanes: number): Promise<void> {
    // Nobody reads the queue's events.
    await this.#queue.getBackend().setQueueMeta({ concurrency: lanes, 'opts.maxLenEvents': 0 });
  }

  /** BullMQ passes over those that it has already. */
  async add(occurrences: OccurrenceKey[]): Promise<void> {
    const jobs = occurrences.map(({ number, time }) => ({
      name: 'run',
      data: { number, time },
      opts: { jobId: `${number}@${time}`, removeOnComplete: true },
    }));
    // One job is the usual case, and a bulk costs more.
    const [only] = jobs.length === 1 ? jobs : [];
    await (only ? this.#queue.add(only.name, only.data, only.opts) : this.#queue.addBulk(jobs));
  }

  /** Locks the next job, if one waits and a lane is free. */
  async fetch(): Promise<HeldJob | undefined> {
    const token = newToken();
    return this.#held(await this.#queue.getBackend().moveToActive(token), token);
  }

  async renew(job: HeldJob): Promise<void> {
    await job.extendLock(job.token, LOCK);
  }

  /** Ends a job and, in the same command, may fetch the next. */
  async finish(job: HeldJob, { fetchNext }: { fetchNext: boolean }): Promise<HeldJob | undefined> {
    return this.#held(await job.moveToCompleted(undefined, job.token, fetchNext).catch(unlessGone), job.token);
  }

  /** Puts a job back at the front. */
  async giveBack(job: HeldJob): Promise<void> {
    await job.moveToWait(job.token).catch(unlessGone);
  }

  /** Lets BullMQ put back the jobs whose lock has run out, and then counts the jobs. */
  async check(): Promise<{ waiting: number; active: number }> {
    await this.#queue.getBackend().moveStalledJobsToWait();
    const { wait = 0, active = 0 } = await this.#queue.getJobCounts('wait', 'active');
    return { waiting: wait, active };
  }

  /** Frees the lanes of jobs that are known to have ended, without waiting for their locks to run out. */
  async clearActive(hasEnded: (key: OccurrenceKey) => boolean): Promise<void> {
    for (const job of await this.#queue.getActive()) {
      if (job && hasEnded(job.data)) await job.moveToCompleted(undefined, ANY_TOKEN, false).catch(unlessGone);
    }
  }

  /** Deletes all its keys. */
  async destroy(): Promise<void> {
    // Another replica that is doing the same can get between the two steps of this.
    await this.#queue.obliterate({ force: true }).catch((error) => {
      if (!/non-paused/.test(error.message)) throw error;
    });
  }

  #held(reply: unknown, token: string): HeldJob | undefined {
    const [json, id] = Array.isArray(reply) ? reply : [];
    return json
      ? Object.assign(this.#bullmq.Job.fromJSON<OccurrenceKey>(this.#queue as never, json, id), { token })
      : undefined;
  }
}

const newToken = (): string => randomUUID().slice(-12);
