import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { freePort, until } from '../../support/machine.js';
import { fail, noop } from '../../support/setup.js';
import { connect, HELLO, open, serve, source, stateOf, token } from './support.js';

it("steers a timer, and keeps a snapshot equal to the timer's JSON without data", async () => {
  const { timer, clock, url } = await serve();
  expect(url).toMatch(/^ws:\/\/127\.0\.0\.1:\d+$/);
  const client = await connect(url);
  const ticks = [];
  client.on('tick', ({ tick }) => ticks.push(tick));
  const expectSameState = () => expect(client.snapshot).toEqual(stateOf(timer));
  expectSameState();
  await client.start();
  await clock.advance(200);
  timer.add({ id: 'b', callback: noop }).add({ id: 'c', callback: noop }).remove('b');
  for (const [command, state] of Object.entries({ pause: 'paused', resume: 'running', stop: 'stopped' })) {
    await client[command]();
    expect(timer.state).toBe(state);
    expectSameState();
  }
  expect(ticks).toEqual([1, 2]);
  expect(await client.runNow('a')).toMatchObject({ number: 3, reason: 'manual' });
  await client.disable('a');
  expectSameState();
  expect(await client.runNow('a')).toBeNull();
  await client.enable('a');
  expect(timer.get('a').enabled).toBe(true);
  await expect(client.runNow('z')).rejects.toMatchObject({ code: 'NO_SUCH_TASK' });
});

it('sends no data and no result, and keeps errors on the console', async () => {
  const logged = vi.spyOn(console, 'error').mockImplementation(noop);
  const { timer, clock, url } = await serve();
  const { received } = await open(url, HELLO, JSON.stringify({ type: 'command', id: 1, command: 'runNow', task: 'a' }));
  await until(() => received.some((text) => text.includes('"result"')));
  timer.add(() => fail('it broke')).start();
  await clock.advance(100);
  await until(() => received.some((text) => text.includes('it broke')));
  expect(received.join()).not.toContain('SECRET');
  expect(logged).toHaveBeenCalledTimes(1);
});

it('reports each retry, and answers runNow() with the last attempt', async () => {
  const { timer, clock, url } = await serve();
  const callback = ({ run }) => fail(`failure ${run.attempt}`);
  timer
    .on('taskError', noop)
    .add({ id: 'b', every: '1h', retry: { times: 2, delay: 100 }, callback })
    .start();
  const client = await connect(url);
  const retries = [];
  client.on('taskRetry', ({ task, run, error, delay }) => retries.push([task.id, run.attempt, error.message, delay]));
  const answer = client.runNow('b');
  await until(() => retries.length);
  await clock.advance(300);
  expect(await answer).toMatchObject({ number: 1, attempt: 3, error: { message: 'failure 3' } });
  expect(retries).toEqual([
    ['b', 1, 'failure 1', 100],
    ['b', 2, 'failure 2', 200],
  ]);
  expect(client.snapshot).toEqual(stateOf(timer));
});

it('wakes a timer for each tick only while a client is connected', async () => {
  const { timer, clock, url } = await serve();
  timer.remove('a').add({ every: '1h', callback: noop }).start();
  const sleep = vi.spyOn(clock, 'sleep');
  async function wakesInASecond() {
    sleep.mockClear();
    await clock.advance(1000);
    return sleep.mock.calls.length;
  }
  expect(await wakesInASecond()).toBeLessThanOrEqual(1);
  const client = await connect(url);
  expect(await wakesInASecond()).toBe(10);
  await until(() => client.snapshot.tickCount === 20);
  client.close();
  await until(async () => (await wakesInASecond()) <= 1);
});

it('refuses commands when read-only', async () => {
  const { timer, url } = await serve({ port: 0, readOnly: true });
  await expect((await connect(url)).start()).rejects.toMatchObject({ code: 'READ_ONLY' });
  expect(timer.state).toBe('idle');
});

it('reconnects, and catches up on state', async () => {
  const port = await freePort();
  const first = await serve({ port });
  const client = await connect(first.url);
  const lost = new Promise((resolve) => client.on('disconnected', resolve));
  await first.exposed.close();
  await lost;
  await expect(client.start()).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
  (await serve({ port })).timer.start();
  await until(() => client.snapshot.state === 'running');
  expect(first.timer.eventNames()).toEqual([]);
});

describe('connect()', () => {
  /** Connects to a stand-in for a server, with time in the test's hands. Resolves once the hello has been sent. */
  async function connectToStandIn() {
    const socket = { url: 'ws://127.0.0.1:1', send: vi.fn(), close: noop };
    vi.stubGlobal('WebSocket', new Proxy(Object, { construct: () => socket }));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    const outcome = source.connect(socket.url, { token }).catch(({ message }) => message);
    await until(() => socket.onopen);
    socket.onopen();
    expect(JSON.parse(socket.send.mock.calls[0][0])).toMatchObject({ type: 'hello', earlyBeats: true });
    return { outcome, receive: (message) => socket.onmessage({ data: JSON.stringify(message) }) };
  }

  it('gives up on a server that says nothing for 5 s', async () => {
    const { outcome } = await connectToStandIn();
    vi.advanceTimersByTime(5000);
    expect(await outcome).toMatch(/does not answer/);
  });

  it('waits longer for the snapshot of a server that has sent a beat', async () => {
    const { outcome, receive } = await connectToStandIn();
    receive({ type: 'beat' });
    vi.advanceTimersByTime(24_000);
    receive({ type: 'snapshot', snapshot: { state: 'idle', tasks: [] } });
    expect((await outcome).snapshot.state).toBe('idle');
  });
});

describe('close()', () => {
  /** Has a client ask for a run, and resolves once that is in progress. */
  async function startManualRun({ timer, url }) {
    let endRun;
    timer.add({ id: 'slow', callback: () => new Promise((resolve) => (endRun = resolve)) });
    const answer = (await connect(url)).runNow('slow').catch(({ code }) => code);
    await until(() => endRun);
    return { answer, endRun };
  }

  it.each(['drain', 'shutdown'])('straight after %s() still answers the runNow() that has ended', async (method) => {
    const served = await serve();
    const { answer, endRun } = await startManualRun(served);
    setImmediate(endRun);
    await served.timer[method]();
    await served.exposed.close();
    expect(await answer).toMatchObject({ number: 1, reason: 'manual' });
  });

  it('sends an answer that was waiting for a large snapshot', async () => {
    const served = await serve();
    const { answer, endRun } = await startManualRun(served);
    served.timer.add(Array(10_000).fill(noop)).start();
    endRun();
    await served.timer.drain();
    await served.exposed.close();
    expect(await answer).toMatchObject({ number: 1, reason: 'manual' });
  });

  it('does not wait for a run that is still going', async () => {
    const served = await serve();
    const { answer } = await startManualRun(served);
    await served.exposed.close();
    expect(await answer).toBe('CONNECTION_FAILED');
  });
});

it.each([
  ['left out', { token: undefined }, /token: it is missing/],
  ['a Buffer', { token: Buffer.from(token) }, /token: it is not a string/],
  ['passed in place of the options', token, /Pass an object, such as \{ token \}/],
])('says so when the token is %s, and does not show it', async (_, options, cause) => {
  const { timer, url } = await serve();
  for (const call of [() => source.expose(timer, options), () => source.connect(url, options)]) {
    const error = await call().catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'INVALID_OPTION', message: expect.stringMatching(cause) });
    expect(error.message).not.toContain(token);
  }
});

it('says why it cannot start or connect', async () => {
  const { timer, url, exposed } = await serve();
  await expect(source.expose(timer, { port: 0, token: 'too short' })).rejects.toThrow(
    /token's length is 9, but must be from 16/,
  );
  await expect(source.expose(timer, { port: 0 })).rejects.toThrow(/token/);
  await expect(source.expose(timer, { token })).rejects.toThrow(/either a port or a server/);
  await expect(source.expose(timer, { token, port: new URL(url).port })).rejects.toThrow(
    /^expose: cannot listen on 127\.0\.0\.1:\d+: the port is in use \(EADDRINUSE\)\. Stop .*, or choose another port\.$/,
  );
  await expect(source.connect(url, { token: `${token}?` })).rejects.toMatchObject({ code: 'UNAUTHORIZED' });
  await expect(source.connect(`${url}?token=${token}`, { token })).rejects.toThrow(/Pass the token as an option/);
  await exposed.close();
  await expect(source.connect(url, { token })).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
});

it.each([
  ['says nothing', [], 4408],
  ['has the wrong token', [HELLO.replace('!', '?')], 4401],
  ['begins with a command', ['{"type":"command","id":1,"command":"stop"}', HELLO], 4401],
  ['speaks another version', [HELLO.replace(':1', ':2')], 4426],
])('sends nothing to a connection that %s, and closes it', async (_, messages, code) => {
  const { timer, clock, url } = await serve();
  await connect(url);
  const { received, closed } = await open(url, ...messages);
  timer.start();
  await clock.advance(100);
  expect([await closed, received, timer.state]).toEqual([code, [], 'running']);
});

it.each([
  ['no JSON', ['{'], 4400],
  ['null', ['null'], 4400],
  ['bytes', [Buffer.from('{"type":"command","id":1,"command":"stop"}')], 4400],
  ['a method that is no command', ['{"type":"command","id":1,"command":"reset"}'], 4400],
  ['over 64 KiB', ['x'.repeat(65_537)], 1009],
  ['a flood', Array(2000).fill('{"type":"command","id":1,"command":"resume"}'), 4429],
])('closes a connection that sends %s, and goes on', async (_, messages, code) => {
  const { timer, url } = await serve();
  timer.start();
  const { closed } = await open(url, HELLO, ...messages);
  expect(await closed).toBe(code);
  expect((await connect(url)).snapshot).toMatchObject({ state: 'running', taskCount: 1 });
});

it('paces its own client below the flood limit', async () => {
  const client = await connect((await serve()).url);
  const runs = await Promise.all(Array.from({ length: 260 }, () => client.runNow('a')));
  expect(runs.at(-1).number).toBe(260);
});

it('shares a server with its other WebSockets, and leaves it running', async () => {
  const server = createServer((_, response) => response.end('ok')).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  const others = new WebSocketServer({ noServer: true });
  server.on(
    'upgrade',
    (request, stream, head) =>
      request.url === '/other' && others.handleUpgrade(request, stream, head, (socket) => socket.send('hi')),
  );
  await once(server, 'listening');
  const { url, exposed } = await serve({ server });
  expect((await connect(url)).snapshot.taskCount).toBe(1);
  const other = await open(url.replace('/tickwell', '/other'));
  await until(() => other.received.includes('hi'));
  await exposed.close();
  expect(await (await fetch(url.replace('ws', 'http'))).text()).toBe('ok');
});
