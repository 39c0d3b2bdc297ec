// Node hands every request that has an Upgrade header to all of a server's 'upgrade' listeners, as soon as it has one.
// With a listener of ours, the app's routes would no longer get `curl --http2`, and the app's own WebSocket server
// would answer our clients too. So we keep no listener, and take our requests out of `server.emit` instead.
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { conflict } from '../../../core/input/readers.js';
import { isFor } from './http-server.js';

/** Marks a server on which a timer is exposed, for every copy of tickwell in the process. */
const IN_USE = Symbol.for('tickwell.exposed');

type SharedServer = Server & {
  [IN_USE]?: boolean;
  /** Decides whether a request is an upgrade. Node 20 lacks it. */
  shouldUpgradeCallback?(request: IncomingMessage): boolean;
};

interface Route {
  /** Default: any path. */
  path?: string;
  onUpgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void;
}

function asksForWebSocket({ method, headers }: IncomingMessage): boolean {
  return (
    method === 'GET' && headers.upgrade?.toLowerCase() === 'websocket' && /\bupgrade\b/i.test(headers.connection ?? '')
  );
}

/** Node closes an upgrade at once unless the server has a listener, so it gets one for that moment. */
function expectUpgrade(server: Server): void {
  const placeholder = (): void => {};
  server.on('upgrade', placeholder);
  process.nextTick(() => server.off('upgrade', placeholder));
}

/** Takes the WebSocket requests for a path, and leaves all else to the server. Returns a function that ends it. */
export function takeWebSockets(server: SharedServer, { path, onUpgrade }: Route): () => void {
  if (server[IN_USE]) {
    conflict('expose', 'a timer is exposed on this server already. Close that first, or give this one its own port');
  }
  const { emit, shouldUpgradeCallback } = server;
  let isActive = true;
  const isOurs = (request: IncomingMessage): boolean =>
    isActive && asksForWebSocket(request) && (!path || isFor(request, path));

  function emitTheRest(this: Server, name: string, ...args: unknown[]): boolean {
    const [request, response] = args as [IncomingMessage & { upgrade: boolean }, ServerResponse];
    if (name === 'upgrade' && isOurs(request)) {
      onUpgrade(...(args as Parameters<Route['onUpgrade']>));
      return true;
    }
    // Without a listener, Node 20 makes it a plain request, but reads `upgrade` again after this event.
    // The response has no socket while an earlier one is still being sent on the same connection.
    if (name === 'request' && isOurs(request) && response.socket) {
      response.detachSocket(response.socket);
      request.upgrade = true;
      expectUpgrade(server);
      return true;
    }
    return Reflect.apply(emit, this, [name, ...args]);
  }

  function shouldUpgrade(this: Server, request: IncomingMessage): boolean {
    if (!isOurs(request)) return !!shouldUpgradeCallback?.call(this, request);
    expectUpgrade(server);
    return true;
  }

  server[IN_USE] = true;
  server.emit = emitTheRest;
  if (shouldUpgradeCallback) server.shouldUpgradeCallback = shouldUpgrade;
  return () => {
    isActive = false;
    delete server[IN_USE];
    // If other code has wrapped our functions since, they stay, and pass everything on.
    if (server.emit === emitTheRest) server.emit = emit;
    if (server.shouldUpgradeCallback === shouldUpgrade) server.shouldUpgradeCallback = shouldUpgradeCallback;
  };
}
