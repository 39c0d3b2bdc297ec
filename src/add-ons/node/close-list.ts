// The option `close` of `shutdownOnSignal`.
import { type Reader, refuse } from '../../core/input/readers.js';
import { messageOf } from '../shared/errors.js';
import { isHttpServer, ServerCloser } from './http-server.js';

/** An HTTP server, a Fastify app, or anything else with `close()`. If that returns a promise, it is waited for. */
export interface Closable {
  /** Lets go of all that it holds. */
  close(): unknown;
}

const CLOSABLE = 'an object with close(), such as the server that app.listen() gives, or { close: () => pool.end() }';

/** Reads a list of what to close. One thing alone counts as a list. */
export const readClosables: Reader<Closable[]> = (value, name) =>
  [value].flat().map((item, index) => {
    return typeof Object(item).close === 'function' ? (item as Closable) : refuse(`${name}[${index}]`, item, CLOSABLE);
  });

/** Follows the HTTP server that an item is, or that it has, as a Fastify app does. */
function followServer(item: Closable): ServerCloser | undefined {
  const server = isHttpServer(item) ? item : Object(item).server;
  return isHttpServer(server) ? new ServerCloser(server) : undefined;
}

/** What a shutdown closes besides the timer. */
export class CloseList {
  readonly #entries: { item: Closable; server: ServerCloser | undefined; replies?: Promise<void> }[];
  /** What `close` is waiting for, in words. */
  waitingFor: string | undefined;

  constructor(items: Closable[]) {
    this.#entries = items.map((item) => ({ item, server: followServer(item) }));
  }

  /** Has the servers take no new requests. */
  stopServers(): void {
    for (const entry of this.#entries) entry.replies = entry.server?.close();
  }

  /** Closes each item once those before it are closed. Resolves with whether all went well. */
  async close(): Promise<boolean> {
    let isClean = true;
    for (const [index, { item, replies }] of this.#entries.entries()) {
      try {
        this.waitingFor = `the replies of close[${index}]`;
        await replies;
        this.waitingFor = `close[${index}].close()`;
        if (!isHttpServer(item)) await item.close();
      } catch (error) {
        console.error(`shutdownOnSignal: ${this.waitingFor} failed: ${messageOf(error)}`);
        isClean = false;
      }
    }
    this.waitingFor = undefined;
    return isClean;
  }

  /** Stops following the servers. */
  release(): void {
    for (const { server } of this.#entries) server?.release();
  }
}
