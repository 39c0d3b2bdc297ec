// Closes an HTTP server without cutting off a reply. Its own close() would not do: that cuts off a large reply that a
// slow client is still receiving, and waits for connections that are kept alive, or were opened and never used.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** The ms between two looks at the replies. */
const POLL = 20;
const EVERY_REQUEST = 'http.server.request.start';

/** Whether a value is a server of `node:http` or `node:https`. */
export function isHttpServer(value: unknown): value is Server {
  return typeof Object(value).closeAllConnections === 'function';
}

/** Follows the replies of a server, so that it can be closed once they have finished. */
export class ServerCloser {
  readonly #server: Server;
  /** The newest reply on each open connection. Those before it finish first. */
  readonly #replies = new Map<Socket, ServerResponse>();
  #port: number | undefined;
  #isClosing = false;

  constructor(server: Server) {
    this.#server = server;
    // Ahead of the app's listener, which may send the headers at once.
    server.prependListener('request', this.#follow);
  }

  /** Also follows other servers on the same port. Fastify makes one for each address of `localhost`. */
  includeTwins(): void {
    subscribe(EVERY_REQUEST, this.#followTwin);
  }

  /** Stops following, and leaves the server as it is. */
  release(): void {
    this.#server.off('request', this.#follow);
    unsubscribe(EVERY_REQUEST, this.#followTwin);
  }

  /** Takes no new requests, and resolves once the replies have finished. */
  async close(): Promise<void> {
    const server = this.#server;
    this.#isClosing = true;
    NetServer.prototype.close.call(server);
    for (const reply of this.#replies.values()) reply.shouldKeepAlive = false;
    for (let open = this.#openReplies(); open.length; open = this.#openReplies()) {
      // Node takes a connection for idle as soon as its reply has ended, though that may not have been sent yet.
      if (!open.some((reply) => reply.writableEnded)) server.closeIdleConnections();
      await sleep(POLL);
    }
    server.closeAllConnections();
  }

  #openReplies(): ServerResponse[] {
    return [...this.#replies.values()].filter((reply) => !reply.writableFinished);
  }

  readonly #follow = ({ socket }: IncomingMessage, reply: ServerResponse): void => {
    if (this.#isClosing) reply.shouldKeepAlive = false;
    if (!this.#replies.has(socket)) socket.once('close', () => this.#replies.delete(socket));
    this.#replies.set(socket, reply);
  };

  readonly #followTwin = (message: unknown): void => {
    const { server, request, response } = message as {
      server: Server;
      request: IncomingMessage;
      response: ServerResponse;
    };
    this.#port ??= (this.#server.address() as AddressInfo | null)?.port;
    if (server !== this.#server && this.#port && request.socket.localPort === this.#port)
      this.#follow(request, response);
  };
}
