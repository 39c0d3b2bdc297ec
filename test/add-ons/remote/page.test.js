// The dashboard on a server of the app's.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { installPacked } from '../../support/package.js';
import { connect, serve, token } from './support.js';

let packed;
let lib;
beforeAll(async () => {
  packed = await installPacked('ws@8', 'express@5');
  lib = await packed.load('ESM', 'tickwell', 'tickwell/testing', 'tickwell/remote', 'tickwell/remote/client');
  lib.express = (await packed.load('ESM', 'express')).default;
});
afterAll(() => packed?.remove());

async function startApp(options = { dashboard: true }) {
  const app = lib.express();
  const server = createServer(app);
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const served = await serve({ server, ...options }, lib);
  return { ...served, app, server, origin: `http://127.0.0.1:${server.address().port}` };
}

async function read(url) {
  const response = await fetch(url);
  return `${response.status} ${await response.text()}`;
}

it.each(['get', 'use'])('is served through app.%s(), at addresses that a client can connect to', async (method) => {
  const { app, exposed, origin } = await startApp();
  app[method]('/tickwell', exposed.page);
  expect(exposed.dashboardUrl).toBe(`${origin}/tickwell`);
  for (const url of [exposed.dashboardUrl, `${exposed.dashboardUrl}/`]) {
    expect(await read(url)).toMatch(/^200 <!doctype html>/i);
    expect((await connect(url, lib)).snapshot.taskCount).toBe(1);
  }
});

it('holds nothing of the timer, for whoever has no token', async () => {
  const { app, exposed, timer } = await startApp();
  app.use('/tickwell', exposed.page);
  const before = await read(exposed.dashboardUrl);
  timer.on('taskError', () => {}).add({ id: 'b', callback: () => JSON.parse('{') });
  await timer.get('b').runNow();
  expect(await read(exposed.dashboardUrl)).toBe(before);
  expect(before).not.toContain(token);
});

it('says what is wrong where the page could not connect', async () => {
  const { app, exposed, origin, server } = await startApp();
  app.use('/admin', exposed.page).use('/tickwell', exposed.page);
  expect(await read(`${origin}/admin`)).toBe('404 Not found. The dashboard is at /tickwell');
  server.prependListener('request', ({ socket }) =>
    Object.defineProperty(socket, 'remoteAddress', { value: '192.0.2.1' }),
  );
  expect(await read(exposed.dashboardUrl)).toMatch(/^403 .*unless expose is given a host/);

  const plain = await startApp({});
  plain.app.use('/tickwell', plain.exposed.page);
  expect(await read(`${plain.origin}/tickwell`)).toMatch(/^404 .*dashboard: true/);
});
