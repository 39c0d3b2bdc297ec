// All that a fleet keeps in Redis. docs/fleet.md describes it; a change needs a new FORMAT and a migration.
import type * as BullMQ from 'bullmq';
import type { ChainableCommander, Redis } from 'ioredis';
import { conflict, show } from '../../core/input/readers.js';
import type { Connection } from './connection.js';
import type { Plan } from './options.js';

const FORMAT = '1';
/** The ms for which BullMQ turns away an occurrence that has been offered, even once its job is gone. */
const DEDUPLICATION = 10_000;
/** So many settled occurrences are remembered, beyond one per lane. */
const SETTLED_KEPT = 100;
/** A replica that has not renewed its hold on a run for this many ms is taken for dead. */
const LOCK = 10_000;
/** A run that has been left by so many replicas is given up, lest it bring down all the others. */
const MAX_TAKEOVERS = 5;

/** A job's data: an occurrence, and the time that it follows. Those in between were missed. */
export interface Offer {
  time: number;
  after: number;
}

/**
 * Three times that only move forward. `offered`: the newest occurrence that has been offered.
 * `taken`: the newest that a replica has taken up. `busy`: up to when all lanes were last busy.
 */
export type Mark = 'offered' | 'taken' | 'busy';

/** Users' text stays text: no character that means something to Redis or BullMQ is left. */
const encode = (text: string): string =>
  text.replace(/[^\w-]/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
const prefixOf = (fleet: string): string => `tickwell:${encode(fleet)}`;
const formatKeyOf = (fleet: string): string => `${prefixOf(fleet)}:format`;
const toTime = (score: unknown): number => (score === null || score === undefined ? -Infinity : Number(score));

export async function checkFormat(redis: Redis, fleet: string): Promise<void> {
  const key = formatKeyOf(fleet);
  await redis.set(key, FORMAT, 'NX');
  const format = await redis.get(key);
  if (format === FORMAT) return;
  conflict(
    'joinFleet',
    `the fleet ${show(fleet)} is stored in format ${show(format)}, but this tickwell knows ${FORMAT}. Upgrade it`,
  );
}

async function execute(transaction: ChainableCommander): Promise<unknown[]> {
  return ((await transaction.exec()) ?? []).map(([error, result]) => {
    if (error) throw error;
    return result;
  });
}

/** One task's BullMQ queue, and the marks beside it. Only replicas that know the task have a worker on its queue. */
export class Ledger {
  readonly bullmq: typeof BullMQ;
  readonly #redis: Redis;
  readonly #queue: BullMQ.Queue<Offer>;
  readonly #options: { connection: BullMQ.ConnectionOptions; prefix: string };
  readonly #format: string;
  readonly #lanes: number;
  readonly #marks: string;
  readonly #settled: string;

  constructor(bullmq: typeof BullMQ, { redis }: Connection, fleet: string, { task, lanes }: Plan) {
    const name = `${encode(task.id)}${task.at ? `@${task.at.getTime()}` : ''}`;
    this.bullmq = bullmq;
    this.#redis = redis;
    this.#format = formatKeyOf(fleet);
    this.#lanes = lanes;
    this.#options = { connection: redis as BullMQ.ConnectionOptions, prefix: prefixOf(fleet) };
    this.#marks = `${prefixOf(fleet)}:${name}:marks`;
    this.#settled = `${prefixOf(fleet)}:${name}:settled`;
    this.#queue = new bullmq.Queue(name, { ...this.#options, streams: { events: { maxLen: 100 } } });
    // The connection reports its own errors.
    this.#queue.on('error', () => {});
  }

  async prepare(): Promise<void> {
    await this.#queue.setGlobalConcurrency(this.#lanes);
  }

  close(): Promise<void> {
    return this.#queue.close();
  }

  createWorker(processor: BullMQ.Processor<Offer>): BullMQ.Worker<Offer> {
    return new this.bullmq.Worker(this.#queue.name, processor, {
      ...this.#options,
      autorun: false,
      concurrency: this.#lanes,
      lockDuration: LOCK,
      lockRenewTime: LOCK / 5,
      stalledInterval: LOCK / 5,
      maxStalledCount: MAX_TAKEOVERS,
      runRetryDelay: 1000,
    });
  }

  /** The `offered` mark. A task that is new to Redis starts at `initial`. */
  async offeredThrough(initial: number): Promise<number> {
    // Redis may have lost its data at any moment, and the format and the limit with it.
    const [[, mark], limit] = await Promise.all([
      execute(
        this.#redis
          .multi()
          .zadd(this.#marks, 'NX', initial, 'offered')
          .zscore(this.#marks, 'offered')
          .set(this.#format, FORMAT, 'NX'),
      ),
      this.#queue.getGlobalConcurrency(),
    ]);
    if (!limit) await this.prepare();
    return toTime(mark);
  }

  async offer(offers: Offer[]): Promise<void> {
    await this.#queue.addBulk(
      offers.map((data) => {
        const id = `t${data.time}`;
        const opts = {
          jobId: id,
          deduplication: { id, ttl: DEDUPLICATION },
          removeOnComplete: true,
          removeOnFail: true,
        };
        return { name: 'run', data, opts };
      }),
    );
    await this.#redis.zadd(this.#marks, 'GT', Math.max(...offers.map(({ time }) => time)), 'offered');
  }

  /** Forgets what a clock that was far ahead has left. */
  async startOver(): Promise<void> {
    await this.#redis.del(this.#marks, this.#settled);
  }

  count(...states: ('waiting' | 'active')[]): Promise<number> {
    return this.#queue.getJobCountByTypes(...states);
  }

  /** Takes up an occurrence, and returns the marks as they were. */
  async take(time: number): Promise<Record<Mark, number> & { isSettled: boolean; isForgotten: boolean }> {
    const [marks, settled, beyond] = await execute(
      this.#redis
        .multi()
        .zmscore(this.#marks, 'offered', 'taken', 'busy')
        .zscore(this.#settled, `${time}`)
        .zcount(this.#settled, `(${time}`, '+inf')
        .zadd(this.#marks, 'GT', time, 'taken', time, 'offered'),
    );
    const [offered, taken, busy] = (marks as unknown[]).map(toTime) as [number, number, number];
    return {
      offered,
      taken,
      busy,
      isSettled: settled !== null,
      isForgotten: Number(beyond) >= SETTLED_KEPT + this.#lanes,
    };
  }

  /** Notes that an occurrence has been run or skipped, and returns the `offered` mark. */
  async settle(time: number): Promise<number> {
    const [offered] = await execute(
      this.#redis
        .multi()
        .zscore(this.#marks, 'offered')
        .zadd(this.#settled, time, `${time}`)
        .zremrangebyrank(this.#settled, 0, -(SETTLED_KEPT + this.#lanes) - 1),
    );
    return toTime(offered);
  }

  async markBusy(through: number): Promise<void> {
    await this.#redis.zadd(this.#marks, 'GT', through, 'busy');
  }
}
