import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { connect } from '../../src/add-ons/remote/client.js';
import { until } from '../support/machine.js';
import { linesOf, objectsOf, prepareProjects, TOKEN } from './support.js';

const project = prepareProjects('ws@8');

/** It runs until the file `go` exists. */
const WAITING = `import { existsSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  setInterval(() => {}, 1000);
  export default { every: '1h', lead: true, async callback({ signal }) {
    console.log('begun');
    while (!existsSync('go')) await sleep(20, undefined, { signal });
  } };`;

it.each(['SIGTERM', 'SIGINT'])('lets a run finish on %s, and exits with 0', async (signal) => {
  const { launch, cwd } = project({ 'slow.mjs': WAITING });
  const child = launch(['run', 'jobs']);
  await child.printed('begun');
  child.kill(signal);
  await child.printed('stopped');
  writeFileSync(join(cwd, 'go'), '');
  expect(await child.ended).toBe(0);
  expect([linesOf(child.out), child.err]).toEqual([
    [
      'started 1 job',
      'begun',
      'stopped, and waiting for slow. A second signal ends it at once',
      'slow succeeded after N',
    ],
    '',
  ]);
});

it('ends at once on a second signal, and makes up that run after a restart', async () => {
  const { launch, cwd } = project({ 'slow.mjs': WAITING.replace('lead: true', 'delay: 0') });
  const first = launch(['run', 'jobs', '--state', 'state.json']);
  await first.printed('begun');
  await until(() => readFileSync(join(cwd, 'state.json'), 'utf8').includes('slow'));
  first.kill('SIGTERM');
  await first.printed('stopped');
  first.kill('SIGINT');
  expect(await first.ended).toBe(130);

  writeFileSync(join(cwd, 'go'), '');
  await launch(['run', 'jobs', '--state', 'state.json']).printed('slow succeeded');
});

it('logs retries, failures with their causes and skips, each on one line', async () => {
  const { launch } = project({
    'a.mjs': `export default { delay: 0, retry: { times: 1, delay: 10 },
      callback() { throw new Error('fetch\\nfailed', { cause: new Error('no route') }); } };`,
    'b.mjs': "export default { delay: '2s', when: () => false, callback() {} };",
  });
  const child = launch(['run', 'jobs']);
  await Promise.all([child.printed('a failed'), child.printed('b skipped')]);
  expect(linesOf(child.out).sort()).toEqual([
    'a failed after N and 2 attempts: fetch failed: no route (at a.mjs:2)',
    'a retrying in N, since attempt 1 failed: fetch failed: no route (at a.mjs:2)',
    'b skipped 1 run (condition)',
    'started 2 jobs',
  ]);
  expect([child.exitCode, child.err]).toEqual([null, '']);
});

it('writes one object a line with --json, and what jobs print to stderr', async () => {
  const { launch } = project({
    'a.mjs':
      "export default { every: '1h', lead: true, callback() { console.log('hello'); throw new TypeError('x'); } };",
  });
  const child = launch(['run', 'jobs', '--json']);
  await child.printed('failed');
  child.kill('SIGTERM');
  expect([await child.ended, child.err]).toEqual([0, 'hello\n']);
  const date = expect.stringMatching(/^\d{4}-.*Z$/);
  const facts = { id: 'a', scheduledAt: date, duration: expect.any(Number), attempt: 1 };
  expect(objectsOf(child.out)).toEqual([
    { time: date, event: 'started', jobs: ['a'] },
    { time: date, event: 'failed', ...facts, error: { name: 'TypeError', message: 'x' } },
    { time: date, event: 'stopped', running: [] },
  ]);
});

it('ends quietly when its pipe is closed, once the runs have finished', async () => {
  const { launch, cwd } = project({
    'chatty.mjs': "export default { every: '1s', callback() {} };",
    'slow.mjs': `import { writeFileSync } from 'node:fs';
      export default { every: '1h', lead: true, callback: () =>
        new Promise((resolve) => process.once('SIGTERM', () => setTimeout(resolve, 100))).then(() => writeFileSync('done', '')) };`,
  });
  const child = launch(['run', 'jobs']);
  await child.printed('started');
  child.stdout.destroy();
  expect([await child.ended, child.err, existsSync(join(cwd, 'done'))]).toEqual([0, '', true]);
});

it('serves the dashboard, with the runs from before a restart', async () => {
  const { launch } = project({ 'a.mjs': "export default { delay: 0, callback() { throw new Error('boom'); } };" });
  const args = ['run', 'jobs', '--state', 'state.json', '--dashboard', '127.0.0.1:0'];
  const first = launch(args, { env: { TICKWELL_TOKEN: TOKEN } });
  await first.printed('a failed');
  first.kill('SIGTERM');
  expect(await first.ended).toBe(0);

  const second = launch(args, { env: { TICKWELL_TOKEN: TOKEN } });
  const [url] = await second.printed(/http:\S+(?=\n)/);
  expect(await (await fetch(url)).text()).toMatch(/^<!doctype html>/);
  const client = await connect(url.replace('http', 'ws'), { token: TOKEN });
  expect(await client.history('a')).toMatchObject([{ outcome: 'failed', error: { message: 'boom' } }]);
  client.close();
  second.kill('SIGTERM');
  expect(await second.ended).toBe(0);
  expect(second.out).not.toContain('a failed');
});

it('outlives a rejection that nobody awaits, and ends though a job has its own signal listener', async () => {
  const child = project({
    'a.mjs': `process.on('SIGTERM', () => {});
      setInterval(() => {}, 1000);
      export default { every: '1h', lead: true, callback() { Promise.reject(new Error('stray')); } };`,
  }).launch(['run', 'jobs']);
  await child.printed('error: stray');
  child.kill('SIGTERM');
  expect([await child.ended, child.err]).toEqual([0, '']);
});

it('exits with 1 if the last write of its state fails', async () => {
  const { launch, cwd } = project({ 'slow.mjs': WAITING });
  const child = launch(['run', 'jobs', '--state', 'state.json']);
  await child.printed('begun');
  await until(() => readFileSync(join(cwd, 'state.json'), 'utf8').includes('slow'));
  child.kill('SIGTERM');
  await child.printed('stopped');
  writeFileSync(join(cwd, 'state.json'), 'damaged');
  writeFileSync(join(cwd, 'go'), '');
  expect(await child.ended).toBe(1);
  expect(child.out).toMatch(/error: .*state\.json/);
});
