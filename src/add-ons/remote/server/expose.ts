import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { TaskTimer } from '../../../index.js';
import { readTimer } from '../../shared/timer.js';
import { Close, MAX_MESSAGE } from '../protocol.js';
import { FleetTasks } from '../tasks/fleet-tasks.js';
import { TimerTasks } from '../tasks/timer-tasks.js';
import { Broadcast } from './broadcast.js';
import { carryOut } from './commands.js';
import { loadDashboard, refuseRequest } from './dashboard.js';
import { nowOf } from './exposed.js';
import { isLocal, listen, urlOf } from './http-server.js';
import { loadWebSocketServer } from './load-ws.js';
import { type ExposeOptions, readExposeOptions } from './options.js';
import { type Service, Session } from './session.js';
import { takeWebSockets } from './upgrades.js';

/** A timer that clients can connect to. */
export interface Exposure {
  /** The address to give to `connect`. */
  readonly url: string;
  /** The address to open in a browser. It is `undefined` without the option `dashboard`. */
  readonly dashboardUrl: string | undefined;
  /** With `server` and `dashboard: true`, this request handler serves the dashboard. Mount it at `/tickwell`. */
  readonly page: RequestListener;
  /**
   * Answers the commands that have ended, and closes all connections. It does not wait for runs that are still going.
   * If you passed a `server`, that keeps running.
   */
  close(): Promise<void>;
}

/** Where clients connect on a server of the app's. */
const PATH = '/tickwell';
/** The most connections that have yet to send the token. When one more comes, the oldest is closed. */
const MAX_UNADMITTED = 100;

/** Tokens are compared by their digests, since a comparison in constant time needs two values of one length. */
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/**
 * Lets other programs watch and steer a timer over WebSocket, if they have the token. With `dashboard: true`, it also
 * serves a page that does so. It needs the package `ws`, 8.17.1 or later.
 */
export async function expose(timer: TaskTimer, options: ExposeOptions): Promise<Exposure> {
  readTimer(timer, 'expose: timer');
  const {
    token,
    port,
    server: appServer,
    host,
    readOnly = false,
    dashboard,
    history,
    fleet,
  } = readExposeOptions(options, timer);
  const WebSocketServer = await loadWebSocketServer();
  const serveDashboard = dashboard ? await loadDashboard(appServer ? PATH : '/') : undefined;
  const server = appServer ?? (await listen(port as number, host ?? '127.0.0.1', serveDashboard));
  const ownUrl = appServer ? undefined : urlOf(server);
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_MESSAGE,
    autoPong: false,
    allowSynchronousEvents: false,
  });
  const stopTakingWebSockets = takeWebSockets(server, { path: appServer && PATH, onUpgrade });
  const sessions = new Set<Session>();
  const tasks = fleet ? new FleetTasks(fleet, history) : new TimerTasks(timer, history);
  const exposed = { timer, tasks, setup: { readOnly, history: !!history, fleet: !!fleet } };
  const service: Service = {
    broadcast: new Broadcast(exposed),
    now: () => nowOf(timer),
    isToken: (candidate) => timingSafeEqual(digest(candidate), digest(token)),
    carryOut: (command) => carryOut(command, exposed),
  };

  const mayReach = (request: IncomingMessage): boolean => !!host || isLocal(request, server);

  function page(request: IncomingMessage, response: ServerResponse): void {
    if (!appServer || !serveDashboard)
      refuseRequest(response, 404, 'To use page, pass server and dashboard: true to expose.');
    else if (!mayReach(request))
      refuseRequest(response, 403, 'The dashboard is for its own machine only, unless expose is given a host.');
    else serveDashboard(request, response);
  }

  function onUpgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    if (!mayReach(request)) {
      stream.destroy();
      return;
    }
    sockets.handleUpgrade(request, stream, head, (socket) => {
      const unadmitted = [...sessions].filter(({ isAdmitted }) => !isAdmitted);
      unadmitted.at(-MAX_UNADMITTED)?.close(Close.NO_HELLO, 'no token in time');
      const session = new Session(socket, stream, service);
      sessions.add(session);
      socket.on('close', () => sessions.delete(session));
    });
  }

  async function close(): Promise<void> {
    stopTakingWebSockets();
    await Promise.all([...sessions].map((session) => session.closeAfterAnswers()));
    tasks.close();
    await new Promise((resolve) => sockets.close(resolve));
    if (!appServer) await new Promise((resolve) => server.close(resolve).closeAllConnections());
  }
  if (tasks instanceof FleetTasks) await tasks.load();
  let closing: Promise<void> | undefined;
  return {
    get url() {
      return ownUrl ?? urlOf(server, PATH);
    },
    get dashboardUrl() {
      return dashboard ? (ownUrl ? `${ownUrl}/` : urlOf(server, PATH)).replace('ws', 'http') : undefined;
    },
    page,
    close() {
      closing ??= close();
      return closing;
    },
  };
}
