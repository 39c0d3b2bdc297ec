import type { Redis, RedisOptions } from 'ioredis';
import { conflict, isObject, type Reader } from '../../core/input/readers.js';
import { TaskTimerError } from '../../index.js';
import { messageOf } from '../shared/errors.js';

/** The ms in which Redis must answer before it counts as down. */
const PATIENCE = 5000;
/** The ms between two attempts to reconnect. */
export const RECONNECT_DELAY = 250;
/** The ms for which an error is not reported again. */
const QUIET = 30_000;

type Address = RedisOptions & { url?: string };

/** Its errors do not quote the value, which may hold a password. */
export const readConnection: Reader<Address> = (value, name) => {
  const given = typeof value === 'string' || value instanceof URL ? { url: String(value).trim() } : value;
  if (!isObject(given)) conflict(name, 'give a redis:// URL, the options of ioredis, or an ioredis client');
  if (given.isCluster) conflict(name, 'Redis Cluster is not supported');
  const address = (typeof given.duplicate === 'function' ? given.options : given) as Address;
  if (address.keyPrefix) conflict(name, "BullMQ takes no keyPrefix. Use the fleet's name to keep data apart");
  if (address.url === '') conflict(name, 'the URL is empty');
  return address;
};

/** The connection that all tasks of a replica share, and what is said when it fails. */
export class Connection {
  readonly redis: Redis;
  readonly #fault: (error: unknown) => void;
  #state: 'opening' | 'up' | 'down' | 'closed' = 'opening';
  #lastError: unknown;
  #reported = { message: '', at: -Infinity };

  constructor(Client: typeof Redis, { url, ...address }: Address, fault: (error: unknown) => void) {
    // Commands wait for as long as Redis is down. Each task has a bounded number in flight.
    const options = {
      ...address,
      lazyConnect: true,
      enableOfflineQueue: true,
      maxRetriesPerRequest: null,
      retryStrategy: () => RECONNECT_DELAY,
    };
    try {
      this.redis = (url ? new Client(url, options) : new Client(options)) as Redis;
    } catch {
      conflict('joinFleet: connection', 'that is no redis:// URL');
    }
    this.#fault = fault;
    this.redis.on('error', (error) => {
      this.#lastError = error;
    });
    this.redis.on('close', () => this.#goDown('the connection closed'));
    this.redis.on('ready', () => this.#comeUp());
  }

  get isUp(): boolean {
    return this.#state === 'up';
  }

  /** Connects and does `first`, or fails and leaves nothing open. */
  async open(first: () => Promise<void>): Promise<void> {
    try {
      await this.within(this.redis.connect().then(first));
      this.#state = 'up';
    } catch (error) {
      this.close();
      const cause = this.#lastError ?? error;
      throw error instanceof TaskTimerError
        ? error
        : this.#failure(messageOf(cause) || 'it refuses connections', cause);
    }
  }

  close(): void {
    this.#state = 'closed';
    this.redis.disconnect();
  }

  /** Rejects if Redis takes too long. */
  within<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timeout = setTimeout(() => reject(this.#failure('it does not answer')), PATIENCE);
      work.then(resolve, reject).finally(() => clearTimeout(timeout));
    });
  }

  /** Waits however long Redis takes, and reports an outage if that is too long. */
  async patiently<T>(work: Promise<T>): Promise<T> {
    const timeout = setTimeout(() => this.#goDown('it does not answer'), PATIENCE).unref();
    const result = await work.finally(() => clearTimeout(timeout));
    this.#comeUp();
    return result;
  }

  /** Reports an error, unless it is part of an outage that has been reported, or has just been reported itself. */
  readonly report = (error: unknown): void => {
    const message = messageOf(error);
    const at = performance.now();
    if (!this.isUp || (message === this.#reported.message && at - this.#reported.at < QUIET)) return;
    this.#reported = { message, at };
    this.#fault(error);
  };

  #comeUp(): void {
    if (this.#state === 'down') this.#state = 'up';
  }

  #goDown(problem: string): void {
    if (!this.isUp) return;
    this.#state = 'down';
    this.#fault(this.#failure(`${problem}. The fleet's tasks wait until it is back`));
  }

  #failure(problem: string, cause?: unknown): TaskTimerError {
    const { path, host, port } = this.redis.options;
    return new TaskTimerError('CONNECTION_FAILED', `Redis at ${path ?? `${host}:${port}`}: ${problem}.`, { cause });
  }
}
