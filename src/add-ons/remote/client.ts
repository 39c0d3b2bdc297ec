import { TaskTimerError } from '../../core/input/errors.js';
import { conflict, readOptions, refuse } from '../../core/input/readers.js';
import { findWebSocket } from './client/connection.js';
import { RemoteTimer } from './client/remote-timer.js';
import { readToken, refuseBareToken } from './protocol.js';

export type { HistoryEntry } from '../extras/history/entry.js';
export type { RemoteTimer, RemoteTimerEvents } from './client/remote-timer.js';
export type { RemoteError, RemoteEvent, RemoteRun, RemoteTask, Snapshot } from './protocol.js';

/** The options of `connect`. */
export interface ConnectOptions {
  /** The token that was given to `expose`. */
  token: string;
}

function readUrl(value: unknown): string {
  const text = value instanceof URL || typeof value === 'string' ? String(value).trim() : '';
  let url: URL | undefined;
  try {
    url = new URL(text.replace(/^http/i, 'ws'));
  } catch {
    // Refused below.
  }
  if (url?.searchParams.has('token'))
    conflict('connect', 'the URL holds the token, and URLs end up in logs. Pass the token as an option');
  return url?.protocol.startsWith('ws') ? url.href : refuse('connect: url', value, 'like "ws://127.0.0.1:8080"');
}

/**
 * Connects to a timer that `expose` serves, and resolves with a client once the timer's state has arrived.
 * It rejects if this first connection fails. If the connection is lost later, the client reconnects by itself.
 * On Node 20 it needs the package `ws`.
 */
export async function connect(url: string | URL, options: ConnectOptions): Promise<RemoteTimer> {
  const address = readUrl(url);
  refuseBareToken(options, 'connect');
  const token = readToken(readOptions(options ?? {}, 'connect', { token: readToken }).token, 'connect: token');
  const Socket = await findWebSocket();
  const open = (): WebSocket => {
    try {
      return new Socket(address);
    } catch (cause) {
      throw new TaskTimerError('CONNECTION_FAILED', `connect: ${(cause as Error).message}`, { cause });
    }
  };
  const timer = new RemoteTimer(open, token);
  await new Promise((resolve, reject) =>
    timer.on('snapshot', resolve).on('disconnected', ({ error }) => reject(error)),
  );
  return timer.off('snapshot').off('disconnected');
}
