import type { Server } from 'node:http';
import {
  accepting,
  conflict,
  isObject,
  readBoolean,
  readOptions,
  readText,
  refuse,
} from '../../../core/input/readers.js';
import type { TaskTimer } from '../../../index.js';
import type { History } from '../../extras/history/history.js';
import { fleetExtensionOf } from '../../fleet/extension.js';
import type { Fleet } from '../../fleet/fleet.js';
import { readToken, refuseBareToken } from '../protocol.js';

/** The options of `expose`. */
export interface ExposeOptions {
  /** The secret that a client needs in order to connect: 16 to 1,024 characters. */
  token: string;
  /** The port to listen on. 0 picks a free one. Give either this or `server`. */
  port?: number | string;
  /** Your own HTTP or HTTPS server, to use in place of a `port`. Clients connect to it at the path `/tickwell`. */
  server?: Pick<Server, 'on' | 'off' | 'address' | 'listenerCount'>;
  /**
   * By default only clients on this machine can connect. With `port`, this is the address to listen on, such as
   * `'0.0.0.0'`. With `server`, any value lets in every client that can reach that server.
   */
  host?: string;
  /** `true` lets clients watch the timer, but refuses all that would steer it. */
  readOnly?: boolean;
  /** `true` also serves a page that watches and steers the timer, at `dashboardUrl`. With `server`, mount `page`. */
  dashboard?: boolean;
  /** What `history()` of tickwell/extras resolves with. Clients can then read each task's past runs. */
  history?: History;
  /** What `joinFleet()` resolves with for this timer. Clients then see and steer all the fleet's tasks. */
  fleet?: Fleet;
}

function readPort(value: unknown, name: string): number {
  const port = typeof value === 'string' && /^\s*\d+\s*$/.test(value) ? Number(value) : value;
  const isPort = typeof port === 'number' && Number.isInteger(port) && port >= 0 && port <= 65_535;
  return isPort ? port : refuse(name, value, 'a whole number from 0 to 65535');
}

/** A plain TCP server and a `WebSocketServer` have all of these but `setTimeout`, and no client would get through. */
const SERVER_METHODS = ['on', 'off', 'address', 'setTimeout'];

function readServer(value: unknown, name: string): Server {
  if (isObject(value) && SERVER_METHODS.every((method) => typeof value[method] === 'function')) {
    return value as unknown as Server;
  }
  return refuse(name, value, 'an HTTP or HTTPS server, such as the one that app.listen() returns');
}

const readHistory = accepting<History>(
  'what await history(timer) gives',
  (value) => isObject(value) && typeof value.of === 'function',
);

const readFleet = accepting<Fleet>(
  'what await joinFleet(timer, options) gives',
  (value) => isObject(value) && !!fleetExtensionOf(value),
);

const READERS = {
  token: readToken,
  port: readPort,
  server: readServer,
  host: readText,
  readOnly: readBoolean,
  dashboard: readBoolean,
  history: readHistory,
  fleet: readFleet,
};

export function readExposeOptions(input: unknown, timer: TaskTimer) {
  refuseBareToken(input, 'expose');
  const options = readOptions(input, 'expose', READERS);
  const token = readToken(options.token, 'expose: token');
  if ((options.port === undefined) === !options.server) conflict('expose', 'give either a port or a server');
  if (options.fleet && fleetExtensionOf(options.fleet)?.timer !== timer) {
    conflict('expose', 'the fleet belongs to another timer. Pass the timer that joinFleet was given');
  }
  return { ...options, token };
}
