// Runs the service of docs/service.md as it is printed there, and checks what the page says of it.
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished } from 'vitest';
import { ROOT, start, until, writeFiles } from '../support/machine.js';
import { installPacked } from '../support/package.js';
import { DAY } from '../support/setup.js';

const TOKEN = 'a token for the dashboard';

function filesIn(page) {
  const blocks = readFileSync(join(ROOT, 'docs', page), 'utf8').matchAll(/```js\n(\/\/ (\S+\.mjs)\n.*?)```/gs);
  return Object.fromEntries([...blocks].map(([, code, name]) => [name, code]));
}

let packed;
/** The source of the rates. Each request takes the next of `answers`. */
let source;
beforeAll(async () => {
  packed = await installPacked('ws@8', 'prom-client@15');
  writeFiles(packed.folder, filesIn('service.md'));
  source = createServer((_request, response) => source.answers.shift()(response));
  await once(source.listen(0, '127.0.0.1'), 'listening');
});
beforeEach(() => rmSync(join(packed.folder, 'data'), { recursive: true, force: true }));
afterAll(() => {
  source?.close().closeAllConnections();
  packed?.remove();
});

async function startService() {
  const RATES_URL = `http://127.0.0.1:${source.address().port}`;
  const env = { ...process.env, RATES_URL, DASHBOARD_TOKEN: TOKEN, HOST: '127.0.0.1', PORT: 0, DASHBOARD_PORT: 0 };
  const child = start(process.execPath, ['service.mjs'], { cwd: packed.folder, env });
  onTestFinished(() => child.kill('SIGKILL'));
  const [, port, dashboardUrl] = await child.printed(/Serving on port (\d+)\. The dashboard is at (\S+)\n/);
  const url = `http://127.0.0.1:${port}`;
  const read = async (path) => (await fetch(url + path)).text();
  const stop = (signal = 'SIGTERM') => child.kill(signal) && child.ended;
  return { child, url, dashboardUrl, read, stop };
}

async function connectTo({ dashboardUrl }) {
  const { connect } = await packed.load('ESM', 'tickwell/remote/client');
  const client = await connect(dashboardUrl, { token: TOKEN });
  onTestFinished(() => client.close());
  return client;
}

/** Makes the stored task look as if the service had been down for three nights. */
function missNights() {
  const path = join(packed.folder, 'data/tasks.json');
  writeFileSync(
    path,
    readFileSync(path, 'utf8').replace(/(?<=dueAt\\":)\d+/, (dueAt) => dueAt - 3 * DAY),
  );
}

it('makes up missed nights, through a crash, a deployment and a failure, and counts that', async () => {
  const failing = (response) => response.writeHead(500).end();
  const hanging = () => {};
  source.answers = [hanging, failing, failing, failing];
  const first = await startService();
  expect([(await fetch(first.url)).status, await first.stop()]).toEqual([503, 0]);
  missNights();

  const crashing = await startService();
  await until(() => source.answers.length === 3);
  expect(await crashing.read('/metrics')).toContain('task_skips_total{task="rates",reason="late"} 2');
  await crashing.stop('SIGKILL');

  const deployed = await startService();
  await deployed.child.printed(/rates: the source answered 500\. Again in 1000 ms\./);
  expect(await deployed.stop()).toBe(0);

  source.answers = [failing, (response) => response.end('{"EUR":1}')];
  const service = await startService();
  await until(async () => (await service.read('/metrics')).includes('outcome="succeeded"'));
  expect((await service.read('/metrics')).split('\n')).toEqual(
    expect.arrayContaining([
      'task_runs_total{task="rates",outcome="succeeded"} 1',
      'task_runs_total{task="rates",outcome="failed"} 0',
      'task_retries_total{task="rates"} 1',
      'task_run_seconds_count{task="rates"} 1',
    ]),
  );
  expect([await service.read('/'), await service.stop()]).toEqual(['{"EUR":1}', 0]);

  const restarted = await startService();
  const past = await (await connectTo(restarted)).history('rates');
  expect(past.filter(({ outcome }) => outcome !== 'skipped')).toMatchObject([
    { outcome: 'succeeded', attempt: 2 },
    { outcome: 'failed', error: { message: 'the source answered 500', stack: expect.stringContaining('service.mjs') } },
  ]);
  const metrics = await restarted.read('/metrics');
  const nextRun = 1000 * /task_next_run_timestamp_seconds\{task="rates"\} (\d+)/.exec(metrics)[1];
  expect([nextRun > Date.now(), new Date(nextRun).getUTCHours()]).toEqual([true, 3]);
  expect(metrics).not.toContain('task_run_seconds_count');
}, 60_000);

it('serves the dashboard, and lets a reply and a run finish after SIGTERM', async () => {
  const rates = JSON.stringify('x'.repeat(30_000_000));
  writeFiles(packed.folder, { 'data/rates.json': rates });
  const download = new Promise((resolve) => (source.answers = [resolve]));
  const { url, dashboardUrl, stop } = await startService();
  expect(await (await fetch(dashboardUrl)).text()).toMatch(/^<!doctype html>/i);
  const client = await connectTo({ dashboardUrl });
  const run = client.runNow('rates');
  // The reply is larger than the system's buffers, and nothing reads it yet.
  const [reply] = await once(get(url), 'response');
  const sourceReply = await download;

  const ended = stop();
  await until(() => client.snapshot.state === 'stopped');
  sourceReply.end('{"EUR":2}');
  expect(await run).toMatchObject({ reason: 'manual', aborted: false });
  // Time for the timer's own shutdown to end, while the process still waits for the reply.
  await sleep(500);
  await expect(client.start()).rejects.toThrow('the timer is shutting down');
  expect([(await buffer(reply)).length, await ended]).toEqual([rates.length, 0]);
  expect(readFileSync(join(packed.folder, 'data/rates.json'), 'utf8')).toBe('{"EUR":2}');
}, 60_000);
