import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { createConnection, Server as TcpServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { until } from '../../support/machine.js';
import { connect, open, serve } from './support.js';

/** A server of the app's, which answers with what it was asked. */
async function startApp() {
  const server = createServer(async (asked, response) =>
    response.end(`${asked.method} ${asked.url} ${asked.headers.upgrade} ${await text(asked)}`),
  );
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

const greetOn = (server) => new WebSocketServer({ server }).on('connection', (socket) => socket.send('hi'));

async function ask(server, path, { upgrade, body }) {
  const headers = { connection: 'Upgrade', upgrade };
  const options = { host: '127.0.0.1', port: server.address().port, path, headers, method: body ? 'POST' : 'GET' };
  const [response] = await once(request(options).end(body), 'response');
  return `${response.statusCode} ${await text(response)}`;
}

it.each(['before', 'after'])('works beside a WebSocketServer that was attached %s it', async (when) => {
  const server = await startApp();
  const early = when === 'before' && greetOn(server);
  const { url } = await serve({ server });
  const others = early || greetOn(server);
  expect((await connect(url)).snapshot.taskCount).toBe(1);
  const other = await open(url.replace('/tickwell', '/chat'));
  await until(() => other.received.includes('hi'));
  expect(others.clients.size).toBe(1);
});

it("leaves the app's routes as they were, also for requests that offer an upgrade", async () => {
  const server = await startApp();
  const askAll = () =>
    Promise.all([
      ask(server, '/route', { upgrade: 'h2c' }),
      ask(server, '/route', { upgrade: 'h2c', body: 'a body' }),
      ask(server, '/tickwell', { upgrade: 'h2c' }),
      ask(server, '/chat', { upgrade: 'websocket' }),
    ]);
  const answers = await askAll();
  expect(answers[1]).toBe('200 POST /route h2c a body');
  const client = await connect((await serve({ server })).url);
  expect(await askAll()).toEqual(answers);
  await client.start();
  expect(client.snapshot.state).toBe('running');
});

it('leaves to the app a WebSocket request that is pipelined behind another request', async () => {
  const server = await startApp();
  await serve({ server });
  const socket = createConnection(server.address().port, '127.0.0.1');
  onTestFinished(() => socket.destroy());
  let answers = '';
  socket.on('data', (data) => (answers += data));
  const head = (path) => `GET ${path} HTTP/1.1\r\nHost: localhost\r\n`;
  socket.write(`${head('/route')}\r\n${head('/tickwell')}Connection: Upgrade\r\nUpgrade: websocket\r\n\r\n`);
  // Later versions of Node make it an upgrade, which is then refused for its missing key.
  expect(await until(() => /GET \/tickwell websocket|Sec-WebSocket-Key/.test(answers))).toBe(true);
});

it('refuses a second timer on one server, until the first is closed', async () => {
  const server = await startApp();
  const { emit } = server;
  const first = await serve({ server });
  await expect(serve({ server })).rejects.toThrow(/exposed on this server already.*its own port/);
  expect((await connect(first.url)).snapshot.taskCount).toBe(1);
  await first.exposed.close();
  expect([server.emit, server.listenerCount('upgrade')]).toEqual([emit, 0]);
  expect((await connect((await serve({ server })).url)).snapshot.taskCount).toBe(1);
});

it("keeps a tracer's wrapper of emit, and takes nothing through it after the close", async () => {
  const server = await startApp();
  const { exposed } = await serve({ server });
  const { emit } = server;
  const traced = [];
  server.emit = (...args) => traced.push(args[0]) && emit.apply(server, args);
  await exposed.close();
  expect(await ask(server, '/tickwell', { upgrade: 'websocket' })).toBe('200 GET /tickwell websocket ');
  expect(traced).toContain('request');
});

it('lets in loopback alone, unless a host is named', async () => {
  const server = await startApp();
  server.on('connection', (socket) => Object.defineProperty(socket, 'remoteAddress', { value: '192.0.2.1' }));
  const { url, exposed } = await serve({ server });
  await expect(connect(url)).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
  await exposed.close();
  expect((await connect((await serve({ server, host: '0.0.0.0' })).url)).snapshot.taskCount).toBe(1);
});

it.each([
  ['an app that is a function', () => () => {}],
  ['a TCP server', () => new TcpServer()],
  ['a WebSocketServer', () => new WebSocketServer({ noServer: true })],
])('refuses %s as its server', async (_, make) => {
  await expect(serve({ server: make() })).rejects.toThrow(/must be an HTTP or HTTPS server/);
});
