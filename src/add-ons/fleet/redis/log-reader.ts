import { setTimeout as sleep } from 'node:timers/promises';
import { RETRY_DELAY } from './address.js';
import type { Connection } from './connection.js';
import type { Keys } from './keys.js';
import type { RecordText } from './records.js';

/** The ms for which one read waits. */
const BLOCK = 2000;

interface Listener {
  onWrite(text: RecordText): void;
  /** Writes were missed, or Redis has lost some. When this resolves, reading goes on from the end of the log. */
  onGap(): Promise<void>;
  onError(error: unknown): void;
}

type Entry = [id: string, fields: string[]];

/**
 * Follows the log of all replicas' writes. It is a stream rather than a channel, so that a reader can tell by the
 * count in each entry whether it has missed one.
 */
export class LogReader {
  readonly #connection: Connection;
  readonly #key: string;
  readonly #listener: Listener;
  #last = { id: '0-0', count: 0 };
  #isClosed = false;

  constructor(connection: Connection, keys: Keys, listener: Listener) {
    this.#connection = connection;
    this.#key = keys.log;
    this.#listener = listener;
  }

  /** Resolves once every later write is sure to be heard. */
  async start(): Promise<void> {
    await this.#skipToEnd();
    this.#follow();
  }

  /** Has all replicas compare their copies with Redis at once. */
  async signalGap(): Promise<void> {
    await this.#connection.commands.xadd(this.#key, '*', 'count', 0, 'writes', '[]');
  }

  close(): void {
    this.#isClosed = true;
  }

  async #follow(): Promise<void> {
    while (!this.#isClosed) {
      try {
        await this.#read();
      } catch (error) {
        if (this.#isClosed) return;
        this.#listener.onError(error);
        await sleep(RETRY_DELAY, undefined, { ref: false });
      }
    }
  }

  async #read(): Promise<void> {
    const { blocking } = this.#connection;
    const work = blocking.xread('COUNT', 100, 'BLOCK', BLOCK, 'STREAMS', this.#key, this.#last.id);
    const entries = entriesIn(await this.#connection.patiently(blocking, work));
    if (!entries.length && (await this.#skipToEnd())) return this.#listener.onGap();
    for (const [id, [, count, , writes]] of entries) {
      if (Number(count) !== this.#last.count + 1) return this.#skipToEnd().then(this.#listener.onGap);
      this.#last = { id, count: Number(count) };
      const texts = JSON.parse(writes as string);
      for (let i = 0; i < texts.length; i += 3) {
        this.#listener.onWrite({ field: texts[i], state: texts[i + 1], definition: texts[i + 2] });
      }
    }
  }

  /** Returns whether the log ends elsewhere than at the last entry that was read. */
  async #skipToEnd(): Promise<boolean> {
    const { commands } = this.#connection;
    const [newest] = await this.#connection.patiently(commands, commands.xrevrange(this.#key, '+', '-', 'COUNT', 1));
    const [id, [, count]] = newest ?? ['0-0', ['count', '0']];
    const hasMoved = id !== this.#last.id;
    this.#last = { id, count: Number(count) };
    return hasMoved;
  }
}

/** The entries of the one stream in a reply. Its shape depends on the protocol and on the client's options. */
function entriesIn(reply: unknown): Entry[] {
  if (!reply) return [];
  return Array.isArray(reply) ? reply[0][1] : (Object.values(reply)[0] as Entry[]);
}
