// Runs the two uses of `wrap` in docs/runs.md as they are printed there, against servers on loopback.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { run, writeFiles } from '../support/machine.js';
import { installPacked } from '../support/package.js';
import { FILES } from './manual.js';

const OPEN_TELEMETRY = ['api@1', 'sdk-trace-node@2', 'exporter-trace-otlp-http@0.223'];

let packed;
beforeAll(async () => {
  packed = await installPacked(...OPEN_TELEMETRY.map((name) => `@opentelemetry/${name}`));
  writeFiles(packed.folder, FILES);
});
afterAll(() => packed?.remove());

/** Runs a program with the address of a server in `variable`. Gives what it printed, and the requests that it sent. */
async function runWithServer(variable, program, statusOf = () => 200) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ path: request.url, body: await text(request) });
    response.writeHead(statusOf(request.url)).end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const env = { [variable]: `http://127.0.0.1:${server.address().port}` };
  const cwd = writeFiles(packed.folder, { 'main.mjs': program });
  return { output: await run(process.execPath, ['main.mjs'], { cwd, env }), requests };
}

it("makes a job's spans children of its run's, and marks a timeout as failed", async () => {
  const { requests } = await runWithServer(
    'TRACES_URL',
    `import { setTimeout as sleep } from 'node:timers/promises';
    import { trace } from '@opentelemetry/api';
    import { close, timer } from './traced-timer.mjs';
    async function query({ id }) {
      await sleep(5);
      trace.getTracer('app').startSpan('query of ' + id).end();
    }
    timer.silentErrors = true;
    timer.add({ id: 'stuck', lead: true, every: '1d', timeout: 50, callback: () => new Promise(() => {}) });
    for (const id of ['import', 'export']) timer.add({ id, lead: true, every: '1d', callback: query });
    timer.start();
    await timer.drain();
    await close();`,
  );
  const scopes = requests.flatMap(({ body }) => JSON.parse(body).resourceSpans).flatMap(({ scopeSpans }) => scopeSpans);
  const spans = scopes.flatMap(({ spans }) => spans);
  const parentOf = ({ parentSpanId }) => spans.find(({ spanId }) => spanId === parentSpanId)?.name;
  const unset = { code: 0 };
  expect(Object.fromEntries(spans.map((span) => [span.name, [parentOf(span), span.status]]))).toEqual({
    import: [undefined, unset],
    export: [undefined, unset],
    'query of import': ['import', unset],
    'query of export': ['export', unset],
    stuck: [undefined, { code: 2, message: 'Task "stuck" timed out after 50 ms.' }],
  });
});

it('sends each heartbeat before a shutdown ends, and fails no run for a monitor that is down', async () => {
  const { requests, output } = await runWithServer(
    'MONITOR_URL',
    `import { timer } from './monitored-timer.mjs';
    timer.on('taskError', ({ task }) => console.log(task.id, 'failed'));
    timer.on('error', ({ task, error }) => console.log(task.id, error.message));
    timer.add({ id: 'daily report', lead: true, every: '1d', callback() {} });
    timer.add({ id: 'unlucky', lead: true, every: '1d', callback() {} });
    timer.add({ id: 'stuck', lead: true, every: '1d', timeout: 50, callback: () => new Promise(() => {}) });
    const untilAborted = ({ signal }) => new Promise((resolve) => signal.addEventListener('abort', resolve));
    timer.add({ id: 'cut', lead: true, every: '1d', callback: untilAborted });
    await timer.start().shutdown({ grace: 200 });
    process.exit();`,
    (path) => (path === '/unlucky' ? 503 : 200),
  );
  expect(requests.map(({ path }) => path).sort()).toEqual(['/cut/fail', '/daily%20report', '/stuck/fail', '/unlucky']);
  expect(output.trim().split('\n').sort()).toEqual(['stuck failed', 'unlucky The monitor answered 503.']);
});
