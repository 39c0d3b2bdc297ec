import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { Server as TlsServer } from 'node:tls';
import { conflict, readBoolean, readOptions, readText, refuse, withMethods } from '../../../core/input/readers.js';
import { type TaskTimer, TaskTimerError } from '../../../index.js';
import { messageOf, missingPeer } from '../../shared/errors.js';
import { readTimer } from '../../shared/timer.js';
import { Close, MAX_MESSAGE, readToken } from '../protocol.js';
import { relay } from './relay.js';
import { type Host, Session } from './session.js';

interface ExposeOptions {
  /** The secret that clients must present: 16 characters or more. */
  token: string;
  /** The port to listen on; 0 picks a free one. */
  port?: number | string;
  /** An HTTP or HTTPS server of yours to attach to instead, at the path `/tickwell`. */
  server?: Pick<Server, 'on' | 'off' | 'address' | 'listenerCount'>;
  /** The address to listen on. With `server`, naming one lets in clients from beyond loopback. Default: loopback. */
  host?: string;
  /** Refuses all commands. */
  readOnly?: boolean;
}

interface Exposure {
  /** The address to give to `connect`. */
  readonly url: string;
  /** Closes all connections, and the server if it is not yours. */
  close(): Promise<void>;
}

const PATH = '/tickwell';
/** So many connections may be waiting to present the token. One more ends the oldest. */
const MAX_STRANGERS = 100;
/** The ms that a connection may idle before it has become a WebSocket. */
const HANDSHAKE_TIMEOUT = 3000;

function readPort(value: unknown, name: string): number {
  const port = typeof value === 'string' && /^\s*\d+\s*$/.test(value) ? Number(value) : value;
  const isPort = typeof port === 'number' && Number.isInteger(port) && port >= 0 && port <= 65_535;
  return isPort ? port : refuse(name, value, 'a whole number from 0 to 65535');
}

const READERS = {
  token: readToken,
  port: readPort,
  server: withMethods<Server>('on', 'off', 'address'),
  host: readText,
  readOnly: readBoolean,
};

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const isLoopback = (address: string): boolean => address === '::1' || /^(::ffff:)?127\./.test(address);

async function listen(port: number, host: string): Promise<Server> {
  const server = createServer((_, response) => response.writeHead(426, { connection: 'close' }).end());
  server.setTimeout(HANDSHAKE_TIMEOUT);
  await once(server.listen(port, host), 'listening').catch((cause) => {
    throw new TaskTimerError('CONNECTION_FAILED', `expose: cannot listen on ${host}:${port}: ${messageOf(cause)}`, {
      cause,
    });
  });
  return server;
}

function urlOf(server: Server, path: string): string {
  const bound = server.address() ?? conflict('expose', 'the server has no url while it is not listening');
  if (typeof bound === 'string') return `ws+unix:${bound}:${path}`;
  const address = bound.address === '::' || bound.address === '0.0.0.0' ? '127.0.0.1' : bound.address;
  const scheme = server instanceof TlsServer ? 'wss' : 'ws';
  return `${scheme}://${address.includes(':') ? `[${address}]` : address}:${bound.port}${path}`;
}

/** Lets clients that have the token watch and steer a timer over WebSocket. Needs the package `ws`. */
export async function expose(timer: TaskTimer, options: ExposeOptions): Promise<Exposure> {
  readTimer(timer, 'expose: timer');
  const { token, port, server: given, host, readOnly = false } = readOptions(options, 'expose', READERS);
  // Digests are of one length, which a comparison in constant time needs.
  const secret = digest(readToken(token, 'expose: token'));
  if ((port === undefined) === !given) conflict('expose', 'give either a port or a server');
  const { WebSocketServer } = await import('ws').catch(missingPeer('tickwell/remote', 'ws'));
  const server = given ?? (await listen(port as number, host ?? '127.0.0.1'));
  const ownUrl = given ? undefined : urlOf(server, '');
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_MESSAGE,
    autoPong: false,
    allowSynchronousEvents: false,
  });
  const sessions = new Set<Session>();
  // Events are relayed only while somebody watches, since listening to runs makes them slower.
  let stopRelay: (() => void) | undefined;
  const sessionHost: Host = {
    timer,
    readOnly,
    isToken: (candidate) => timingSafeEqual(digest(candidate), secret),
    onAdmitted() {
      stopRelay ??= relay(timer, sessions);
    },
  };

  const onUpgrade = (request: IncomingMessage, stream: Duplex, head: Buffer): void => {
    // Other paths belong to the server's other WebSockets, if it has any.
    if (request.url?.split('?')[0] !== PATH && server.listenerCount('upgrade') > 1) return;
    const peer = request.socket.remoteAddress;
    if (!host && typeof server.address() !== 'string' && !isLoopback(peer ?? '')) {
      stream.destroy();
      return;
    }
    sockets.handleUpgrade(request, stream, head, (socket) => {
      const strangers = [...sessions].filter(({ isAdmitted }) => !isAdmitted);
      strangers.at(-MAX_STRANGERS)?.close(Close.NO_HELLO, 'no token in time');
      const session = new Session(socket, sessionHost);
      sessions.add(session);
      socket.on('close', () => {
        sessions.delete(session);
        if ([...sessions].some(({ isAdmitted }) => isAdmitted)) return;
        stopRelay?.();
        stopRelay = undefined;
      });
    });
  };
  server.on('upgrade', onUpgrade);

  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    server.off('upgrade', onUpgrade);
    for (const session of sessions) session.close(Close.GOING_AWAY, 'the server is closing');
    await new Promise((resolve) => sockets.close(resolve));
    if (given) return;
    await new Promise((resolve) => server.close(resolve).closeAllConnections());
  };
  return {
    get url() {
      return ownUrl ?? urlOf(server, PATH);
    },
    close() {
      closing ??= close();
      return closing;
    },
  };
}
