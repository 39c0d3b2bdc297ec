import type { Server } from 'node:http';
import { conflict, readBoolean, readOptions, readText, refuse, withMethods } from '../../../core/input/readers.js';
import { readToken } from '../protocol.js';

/** The options of `expose`. */
export interface ExposeOptions {
  /** The secret that clients must present: 16 characters or more. */
  token: string;
  /** The port to listen on; 0 picks a free one. */
  port?: number | string;
  /** An HTTP or HTTPS server of yours to attach to instead, at the path `/tickwell`. */
  server?: Pick<Server, 'on' | 'off' | 'address' | 'listenerCount'>;
  /** The address to listen on. With `server`, naming one lets in clients from beyond loopback. Default: loopback. */
  host?: string;
  /** `true` lets clients watch the timer, but refuses all their commands. */
  readOnly?: boolean;
  /** `true` also serves a page that watches and steers the timer, at `dashboardUrl`. It needs `port`. */
  dashboard?: boolean;
}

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
  dashboard: readBoolean,
};

export function readExposeOptions(input: unknown) {
  const options = readOptions(input, 'expose', READERS);
  const token = readToken(options.token, 'expose: token');
  if ((options.port === undefined) === !options.server) conflict('expose', 'give either a port or a server');
  if (options.dashboard && options.server) {
    conflict('expose', 'the dashboard is served on a port of its own. Pass port in place of server');
  }
  return { ...options, token };
}
