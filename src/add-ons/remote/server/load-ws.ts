import type { IncomingMessage } from 'node:http';
import { PassThrough } from 'node:stream';
import type { WebSocketServer } from 'ws';
import { TaskTimerError } from '../../../index.js';
import { missingPeer } from '../../shared/errors.js';

/**
 * Before 8.17.1, ws throws on a request whose Upgrade header Node has left out as one header too many.
 * We try such a request, since ws exports no version, and a bundled app has no package.json to read it from.
 */
function isRecentEnough(Server: typeof WebSocketServer): boolean {
  const request = { method: 'GET', headers: {} } as IncomingMessage;
  try {
    new Server({ noServer: true }).handleUpgrade(request, new PassThrough(), Buffer.alloc(0), () => {});
    return true;
  } catch {
    // Before 8, the class is not exported by this name at all.
    return false;
  }
}

/** The server class of the optional peer `ws`. Refuses a version that is missing or too old. */
export async function loadWebSocketServer(): Promise<typeof WebSocketServer> {
  const { WebSocketServer: Server } = await import('ws').catch(missingPeer('tickwell/remote', 'ws'));
  if (isRecentEnough(Server)) return Server;
  throw new TaskTimerError(
    'MISSING_PEER',
    'tickwell/remote needs ws 8.17.1 or later, and the installed one is older. Run: npm install ws@8',
  );
}
