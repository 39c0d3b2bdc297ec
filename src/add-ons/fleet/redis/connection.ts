import type { Redis } from 'ioredis';
import { TaskTimerError } from '../../../index.js';
import { type Address, type Client, type Clients, clusterOf, createClient, nameOf } from './address.js';
import { checkServer, explain, isClusterNode, NODE_DOWN } from './server-checks.js';

/** The seconds in which Redis must answer before it counts as down. */
const PATIENCE = 5;
const SILENT = 'it does not answer';

/** A replica's two connections to Redis, however many tasks it has. */
export class Connection {
  /** For every command that is answered at once. */
  readonly commands: Client;
  /** For waiting on the log of changes. */
  readonly blocking: Client;
  /** Hears when a connection closes or falls silent. They reconnect by themselves. */
  onLost: (problem: string) => void = () => {};
  /** What the clients last failed with, which says more than that they closed. */
  lastError: unknown;
  isClosed = false;
  /** How the last batch of changes ended. Each batch gives a new object. */
  #lastWrite: { error?: unknown } = {};

  /** Connects and checks the server, or fails and leaves nothing open. `warn` hears of settings that are unsafe. */
  static async open(clients: Clients, address: Address, warn: (error: Error) => void): Promise<Connection> {
    const connection = new Connection(clients, address);
    const { commands, blocking } = connection;
    const connect = async (): Promise<boolean> => {
      await commands.connect();
      if (await isClusterNode(commands)) return false;
      const warning = await checkServer(commands);
      await blocking.connect();
      if (warning) warn(new TaskTimerError('INVALID_OPTION', `${nameOf(commands)}: ${warning}.`));
      return true;
    };
    if (await connection.opening(connect())) return connection;
    connection.close();
    return Connection.open(clients, clusterOf(commands as Redis), warn);
  }

  private constructor(clients: Clients, address: Address) {
    this.commands = createClient(clients, address);
    this.blocking = createClient(clients, address);
    for (const client of [this.commands, this.blocking]) {
      client.on('error', (error) => (this.lastError = error));
      client.on('close', () => this.onLost('the connection closed'));
    }
  }

  /** For a step of joining. If it fails, the connections are closed, and the error names the cause. */
  async opening<T>(step: Promise<T>): Promise<T> {
    try {
      return await this.within(step);
    } catch (error) {
      this.close();
      const isSilent = error instanceof TaskTimerError && error.code === 'CONNECTION_FAILED';
      if (error instanceof TaskTimerError && !(isSilent && this.lastError)) throw error;
      const cause = this.lastError ?? error;
      throw this.failure(explain(cause), cause);
    }
  }

  /** Waits for a batch of changes, and notes how it ends. */
  writing<T>(work: Promise<T>): Promise<T> {
    work.then(
      () => (this.#lastWrite = {}),
      (error) => (this.#lastWrite = { error }),
    );
    return this.patiently(this.commands, work);
  }

  /** Rejects if Redis takes too long. Work that only waits behind thousands of other changes is given its time. */
  within<T>(work: Promise<T>): Promise<T> {
    let seen = this.#lastWrite;
    return new Promise((resolve, reject) => {
      const onLate = (): void => {
        const { error } = this.#lastWrite;
        const isInCluster = this.commands.isCluster && this.commands.status === 'ready';
        if (seen === this.#lastWrite) reject(this.failure(isInCluster ? NODE_DOWN : SILENT));
        else if (error) reject(this.failure(explain(error), error));
        seen = this.#lastWrite;
      };
      whenLate(work, onLate).then(resolve, reject);
    });
  }

  /** Waits however long Redis takes. A connection that stays silent is replaced, since its other end may be gone. */
  patiently<T>(client: Client, work: Promise<T>): Promise<T> {
    return whenLate(work, () => {
      if (client.status !== 'ready') return;
      this.onLost(SILENT);
      client.disconnect(true);
    });
  }

  failure(problem: string, cause?: unknown): TaskTimerError {
    return new TaskTimerError('CONNECTION_FAILED', `${nameOf(this.commands)}: ${problem}.`, { cause });
  }

  close(): void {
    this.isClosed = true;
    this.commands.disconnect();
    this.blocking.disconnect();
  }
}

/**
 * Calls `onLate` unless `work` settles in time. It counts seconds one by one, so that a process that was itself
 * stopped for a while does not blame Redis.
 */
function whenLate<T>(work: Promise<T>, onLate: () => void): Promise<T> {
  let seconds = 0;
  const counter = setInterval(() => {
    if (++seconds % PATIENCE === 0) onLate();
  }, 1000).unref();
  return work.finally(() => clearInterval(counter));
}
