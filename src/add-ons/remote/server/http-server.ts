import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import { Server as TlsServer } from 'node:tls';
import { conflict } from '../../../core/input/readers.js';
import { TaskTimerError } from '../../../index.js';
import { messageOf } from '../../shared/errors.js';

/** The ms that a connection may idle before it has become a WebSocket. */
const HANDSHAKE_TIMEOUT = 3000;

const askForUpgrade: RequestListener = (_, response) => response.writeHead(426, { connection: 'close' }).end();

/** What is wrong with an address and what to do, by the code of the system's error. */
const ADVICE: Record<string, string> = {
  EADDRINUSE: 'the port is in use (EADDRINUSE). Stop the program that has it, or choose another port',
  EACCES: 'this user may not open the port (EACCES). Choose one above 1023',
  EADDRNOTAVAIL: 'this machine has no such address (EADDRNOTAVAIL). Use 0.0.0.0 as the host to listen on all',
};

/** Starts the server that `expose` uses when it is given a port. */
export async function listen(port: number, host: string, onRequest = askForUpgrade): Promise<Server> {
  const server = createServer(onRequest).setTimeout(HANDSHAKE_TIMEOUT);
  await once(server.listen(port, host), 'listening').catch((cause) => {
    const message = `expose: cannot listen on ${host}:${port}: ${ADVICE[cause.code] ?? messageOf(cause)}.`;
    throw new TaskTimerError('CONNECTION_FAILED', message, { cause });
  });
  return server;
}

/** The WebSocket address of a path on a server. */
export function urlOf(server: Server, path = ''): string {
  const bound =
    server.address() ??
    conflict('expose', 'url is not known until your server is listening. Read it after server.listen() has finished');
  if (typeof bound === 'string') return `ws+unix:${bound}:${path}`;
  const address = bound.address === '::' || bound.address === '0.0.0.0' ? '127.0.0.1' : bound.address;
  const scheme = server instanceof TlsServer ? 'wss' : 'ws';
  return `${scheme}://${address.includes(':') ? `[${address}]` : address}:${bound.port}${path}`;
}

/** Whether a request comes from this machine: over loopback, or through a socket file. */
export function isLocal({ socket }: IncomingMessage, server: Server): boolean {
  return typeof server.address() === 'string' || /^(::1$|(::ffff:)?127\.)/.test(socket.remoteAddress ?? '');
}

/** Whether a request is for a path, with or without a slash at its end. */
export function isFor(request: IncomingMessage & { originalUrl?: string }, path: string): boolean {
  // Express takes the path at which a handler is mounted out of `url`.
  const asked = (request.originalUrl ?? request.url)?.split('?')[0];
  return asked === path || asked === `${path}/`;
}
