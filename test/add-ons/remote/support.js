import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import * as client from '../../../src/add-ons/remote/client.js';
import * as server from '../../../src/add-ons/remote/index.js';
import * as testing from '../../../src/add-ons/testing/index.js';
import * as core from '../../../src/index.js';
import { noop } from '../../support/setup.js';

export const token = 'sixteen-letters!';
export const HELLO = JSON.stringify({ type: 'hello', version: 1, token });
/** All that the source exports for remote control, in the shape in which a package is loaded. */
export const source = { ...core, ...testing, ...server, ...client };

/** Exposes an idle timer of 100 ms on a manual clock. It has the task `a`, whose data and result are secret. */
export async function serve(options = { port: 0 }, lib = source) {
  const clock = new lib.ManualClock();
  const timer = new lib.TaskTimer({ interval: 100, clock }).add({ id: 'a', data: 'SECRET', callback: () => 'SECRET' });
  const exposed = await lib.expose(timer, { token, ...options });
  onTestFinished(() => exposed.close());
  return { timer, clock, exposed, url: exposed.url };
}

export async function connect(url, lib = source) {
  const remote = await lib.connect(url, { token });
  onTestFinished(() => remote.close());
  return remote;
}

/** A bare socket. `received` holds what the server sends, and `closed` resolves with the close code. */
export async function open(url, ...messages) {
  const socket = new WebSocket(url).on('error', noop);
  const received = [];
  const closed = new Promise((resolve) => socket.on('close', resolve));
  socket.on('message', (text) => received.push(`${text}`));
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  for (const message of messages) socket.send(message);
  return { socket, received, closed };
}

/** What a client's `snapshot` has to equal. */
export const stateOf = (timer) =>
  JSON.parse(JSON.stringify(timer, (key, value) => (key === 'data' ? undefined : value)));
