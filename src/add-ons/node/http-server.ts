// Closes an HTTP server without cutting off a reply. Its own close() would not do: that cuts off a large reply that a
// slow client is still receiving, and waits for connections that are kept alive, or were opened and never used.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Http2Session } from 'node:http2';
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** The ms between two looks at the replies. */
const POLL = 20;
/** Node tells here of each HTTP/1 request, whichever server gets it, and whichever event that emits for it. */
const EVERY_REQUEST = 'http.server.request.start';

/** One of `node:http2` lacks these two methods. */
type HttpServer = NetServer & Partial<Pick<Server, 'closeIdleConnections' | 'closeAllConnections'>>;

const isHttp2Server = (value: unknown): boolean => value instanceof NetServer && 'updateSettings' in value;

/** Whether a value is a server of `node:http`, `node:https` or `node:http2`. */
export function isHttpServer(value: unknown): value is HttpServer {
  return typeof Object(value).closeAllConnections === 'function' || isHttp2Server(value);
}

/** Follows the replies of a server, so that it can be closed once they have finished. */
export class ServerCloser {
  readonly #server: HttpServer;
  /** The newest reply on each open HTTP/1 connection. Those before it finish first. */
  readonly #replies = new Map<Socket, ServerResponse>();
  /** The open HTTP/2 connections. One that is told to close first finishes its replies. */
  readonly #sessions = new Set<Http2Session>();
  #port: number | undefined;
  #isClosing = false;

  constructor(server: HttpServer) {
    this.#server = server;
    subscribe(EVERY_REQUEST, this.#followOnPort);
    if (isHttp2Server(server)) server.on('session', this.#followSession);
    // For runtimes without that channel. It is ahead of the app's listener, which may send the headers at once.
    else server.prependListener('request', this.#follow);
  }

  /** Stops following, and leaves the server as it is. */
  release(): void {
    unsubscribe(EVERY_REQUEST, this.#followOnPort);
    this.#server.off('session', this.#followSession).off('request', this.#follow);
  }

  /** Takes no new requests, and resolves once the replies have finished. */
  async close(): Promise<void> {
    const server = this.#server;
    this.#isClosing = true;
    NetServer.prototype.close.call(server);
    for (const reply of this.#replies.values()) reply.shouldKeepAlive = false;
    for (let open = this.#openReplies(); open.length || this.#sessions.size; open = this.#openReplies()) {
      for (const session of this.#sessions) session.close();
      // Node takes a connection for idle as soon as its reply has ended, though that may not have been sent yet.
      if (!open.some((reply) => reply.writableEnded)) server.closeIdleConnections?.();
      await sleep(POLL);
    }
    if (server.closeAllConnections) server.closeAllConnections();
    else for (const socket of this.#replies.keys()) socket.destroy();
  }

  #openReplies(): ServerResponse[] {
    // On Node 20, `expose` turns a request into a WebSocket after we have heard of it. That one never gets a reply.
    return [...this.#replies.values()].filter((reply) => !reply.writableFinished && !Object(reply.req).upgrade);
  }

  readonly #follow = ({ socket }: IncomingMessage, reply: ServerResponse): void => {
    if (this.#isClosing) reply.shouldKeepAlive = false;
    if (!this.#replies.has(socket)) socket.once('close', () => this.#replies.delete(socket));
    this.#replies.set(socket, reply);
  };

  /** Other servers on the same port count too, since Fastify makes one for each address of `localhost`. */
  readonly #followOnPort = (message: unknown): void => {
    const { server, request, response } = message as {
      server: HttpServer;
      request: IncomingMessage;
      response: ServerResponse;
    };
    this.#port ??= (this.#server.address() as AddressInfo | null)?.port;
    const isOnPort = this.#port && request.socket.localPort === this.#port;
    if (server === this.#server || isOnPort) this.#follow(request, response);
  };

  readonly #followSession = (session: Http2Session): void => {
    this.#sessions.add(session.once('close', () => this.#sessions.delete(session)));
  };
}
