// Real servers in the list `close` of shutdownOnSignal, with clients that keep their connections alive.
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { connect } from 'node:http2';
import { createConnection } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { start, until } from '../../support/machine.js';
import { installPacked } from '../../support/package.js';

let packed;
const children = [];
beforeAll(async () => {
  packed = await installPacked('express@5', 'fastify@5');
});
afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
  packed?.remove();
});

const fastifyOn = (host, options = '') => `
  const closable = (await import('fastify')).default(${options}).get('/*', (request, reply) => void answer(request.raw, reply.hijack().raw));
  await closable.listen({ port: 0, host: '${host}' });
  const { server } = closable;`;
const listening = (app) => `
  const server = ${app}.listen(0, '127.0.0.1'), closable = server;
  await once(server, 'listening');`;

/** Each makes a `server` that passes requests to `answer`, and the `closable` for the list. */
const SERVERS = {
  'node:http': listening(`(await import('node:http')).createServer(answer)`),
  Express: listening(`(await import('express')).default().use(answer)`),
  Fastify: fastifyOn('127.0.0.1'),
};

/** The path `/quick` is answered at once. `request()` uses connections that stay open. */
async function startServer(setUp, reply, options = '') {
  const program = `
    import { once } from 'node:events';
    import { TaskTimer } from 'tickwell';
    import { shutdownOnSignal } from 'tickwell/node';
    const timer = new TaskTimer().on('stopped', () => console.log('stopped')).start();
    const afterSignal = (ms, then) => timer.once('stopped', () => setTimeout(then, ms));
    function answer(request, response) {
      if (request.url === '/quick') return void response.end('quick');
      console.log('asked');
      ${reply};
    }
    ${setUp}
    server.keepAliveTimeout = 60_000;
    shutdownOnSignal(timer, { close: [closable, { close: () => console.log('pool closed') }], timeout: '1m', ${options} });
    console.log('port', String(server.address().port));`;
  const child = start(process.execPath, ['--input-type=module', '-e', program], { cwd: packed.folder });
  children.push(child);
  const address = { host: '127.0.0.1', port: Number((await child.printed(/port (\d+)/))[1]) };
  const agent = new Agent({ keepAlive: true });
  const request = async (path = '/') => (await once(get({ ...address, path, agent }), 'response'))[0];
  return { child, address, request };
}

describe.concurrent.each(Object.entries(SERVERS))('%s', (_, setUp) => {
  it.each(['SIGINT', 'SIGTERM'])('finishes a reply on %s, before the next thing is closed', async (signal) => {
    const { child, request } = await startServer(
      setUp,
      `response.write('begun, '); afterSignal(600, () => { console.log('replied'); response.end('finished') })`,
    );
    const response = await request();
    child.kill(signal);
    expect([await text(response), await child.ended]).toEqual(['begun, finished', 0]);
    expect(child.output).toMatch(/replied\npool closed\n$/);
  });

  it('lets a slow client take a large reply, and does not wait for an unused connection', async () => {
    const { child, address, request } = await startServer(setUp, 'response.end(Buffer.alloc(2e7))');
    const unused = createConnection(address).on('error', () => {});
    await once(unused, 'connect');
    const response = await request();
    child.kill('SIGTERM');
    await child.printed(/stopped/);
    expect([(await buffer(response)).length, await child.ended]).toEqual([2e7, 0]);
  });

  it('takes no new request while a reply is under way, and tells its client not to ask again', async () => {
    const { child, request } = await startServer(setUp, `process.once('SIGHUP', () => response.end('finished'))`);
    const slow = request();
    await child.printed(/asked/);
    const quick = await request('/quick');
    const idleClosed = once(quick.socket, 'close');
    await text(quick);
    child.kill('SIGTERM');
    await idleClosed;
    await expect(request('/quick')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    child.kill('SIGHUP');
    const response = await slow;
    expect([response.headers.connection, await text(response), await child.ended]).toEqual(['close', 'finished', 0]);
  });

  it('is not kept alive by clients that go on asking', async () => {
    const { child, request } = await startServer(
      setUp,
      `response.write('begun, '); setTimeout(() => response.end('finished'), 100)`,
    );
    const replies = [];
    async function keepAsking() {
      for (let response; (response = await request().catch(() => {})); ) replies.push(await text(response));
    }
    const clients = Promise.all([keepAsking(), keepAsking(), keepAsking()]);
    await until(() => replies.length > 3);
    child.kill('SIGTERM');
    await clients;
    expect([await child.ended, ...new Set(replies)]).toEqual([0, 'begun, finished']);
  });
});

it.concurrent('finishes a reply that a listener of checkContinue makes', async () => {
  const setUp = listening(`(await import('node:http')).createServer().on('checkContinue', answer)`);
  const { child, address } = await startServer(setUp, `response.write('a'); afterSignal(600, () => response.end('b'))`);
  const [response] = await once(get({ ...address, headers: { expect: '100-continue' } }), 'response');
  child.kill('SIGTERM');
  expect([await text(response), await child.ended]).toEqual(['ab', 0]);
});

it.concurrent.each([
  ['node:http2', listening(`(await import('node:http2')).createServer(answer)`)],
  ['Fastify', fastifyOn('127.0.0.1', '{ http2: true }')],
])('finishes an HTTP/2 reply of %s, and does not wait for an idle connection', async (_, setUp) => {
  const { child, address } = await startServer(
    setUp,
    `response.write('a'); afterSignal(600, () => { console.log('replied'); response.end('b') })`,
  );
  const [idle, busy] = [0, 1].map(() => connect(`http://${address.host}:${address.port}`));
  await text(idle.request({ ':path': '/quick' }));
  const reply = busy.request();
  await once(reply, 'response');
  child.kill('SIGTERM');
  expect([await text(reply), await child.ended]).toEqual(['ab', 0]);
  expect(child.output).toMatch(/replied\npool closed\n$/);
});

describe.concurrent('a reply that never ends', () => {
  it('is named at the timeout', async () => {
    const { child, request } = await startServer(SERVERS['node:http'], `response.write('begun')`, 'timeout: 300');
    (await request()).on('error', () => {});
    child.kill('SIGTERM');
    expect([await child.ended, child.output]).toEqual([1, expect.stringContaining('the replies of close[0]')]);
  });

  it('is not waited for once its client has gone', async () => {
    const { child, address } = await startServer(SERVERS['node:http'], '');
    const client = createConnection(address);
    client.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(2));
    await child.printed(/asked\nasked/);
    client.destroy();
    child.kill('SIGTERM');
    expect(await child.ended).toBe(0);
  });
});

// Only Linux has a second address on the loopback without IPv6.
it.runIf(process.platform === 'linux')(
  "finishes the replies of Fastify's second server, and runs its hooks",
  async () => {
    const setUp = `
    const dns = (await import('node:dns')).default;
    const addresses = ['127.0.0.2', '127.0.0.1'].map((address) => ({ address, family: 4 }));
    dns.lookup = (host, options, done = options) => {
      const found = host === 'localhost' ? addresses : [{ address: host, family: 4 }];
      process.nextTick(() => (options.all ? done(null, found) : done(null, found[0].address, 4)));
    };
    ${fastifyOn('localhost').replace('.get(', `.addHook('onClose', async () => console.log('hook')).get(`)}
    console.log(server.address().address);`;
    const { child, request } = await startServer(
      setUp,
      `response.write('a'); afterSignal(600, () => response.end('b'))`,
    );
    const response = await request();
    child.kill('SIGTERM');
    expect([await text(response), await child.ended]).toEqual(['ab', 0]);
    expect(child.output).toMatch(/^127\.0\.0\.2\n.*hook\npool closed\n$/s);
  },
);
