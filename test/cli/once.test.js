import { expect, it } from 'vitest';
import { linesOf, objectsOf, prepareProjects } from './support.js';

const project = prepareProjects();

it('runs one job with its retries, even a disabled one, and ends though a file leaves something open', async () => {
  const { code, out, err } = await project({
    'other.mjs':
      "setInterval(() => {}, 1000); export default { every: '1s', lead: true, callback: () => console.log('no') };",
    'flaky.mjs': `export default { every: '1d', enabled: false, retry: { times: 1, delay: 10 },
      callback: ({ run }) => (run.attempt < 2 ? Promise.reject('busy') : console.log('done')) };`,
  }).call(['once', 'jobs', 'flaky']);
  expect([code, err]).toEqual([0, '']);
  expect(linesOf(out)).toEqual([
    'flaky retrying in N, since attempt 1 failed: busy',
    'done',
    'flaky succeeded after N and 2 attempts',
  ]);
});

it('exits with 1 if the job times out', async () => {
  const { code, out } = await project({
    'a.mjs': "export default { every: '1d', timeout: 50, callback: () => new Promise(() => {}) };",
  }).call(['once', 'jobs', 'a', '--json']);
  expect([code, objectsOf(out)]).toMatchObject([1, [{ event: 'failed', id: 'a', error: { code: 'TIMEOUT' } }]]);
});

it.each([
  [0, /^a succeeded/],
  [3, /^a failed after N: sh exited with .*3/],
])('passes on the output of a command that exits with %i', async (exitCode, line) => {
  const { code, out, err } = await project({
    'a.mjs': `import { command } from 'tickwell/node';
      export default { every: '1d', callback: command('sh', ['-c', 'printf out; echo err >&2; exit ${exitCode}']) };`,
  }).call(['once', 'jobs', 'a']);
  expect([code, linesOf(out), err]).toEqual([exitCode ? 1 : 0, ['out', expect.stringMatching(line)], 'err\n']);
});

it('lets the run finish on SIGTERM', async () => {
  const child = project({
    'a.mjs': `export default { every: '1d', timeout: '1m', callback: () => new Promise((_, reject) => {
      process.once('SIGTERM', () => setTimeout(reject, 100, 'too late'));
      console.log('begun');
    }) };`,
  }).launch(['once', 'jobs', 'a']);
  await child.printed('begun');
  child.kill('SIGTERM');
  expect([await child.ended, linesOf(child.out)]).toEqual([1, ['begun', 'a failed after N: too late']]);
});

it('lets a command that has timed out clean up', async () => {
  const script = "trap 'sleep 0.3; echo cleaned; exit' TERM; sleep 30 & wait";
  const { code, out } = await project({
    'a.mjs': `import { command } from 'tickwell/node';
      export default { every: '1d', timeout: '1s', callback: command('sh', ['-c', "${script}"], { stdio: 'inherit' }) };`,
  }).call(['once', 'jobs', 'a']);
  expect([code, linesOf(out)]).toEqual([1, [expect.stringMatching(/^a failed/), 'cleaned']]);
});

it.each([
  ["new AggregateError([new Error('refused')], '')", 'refused (at a.mjs:1)'],
  ['{ status: 500 }', '{ status: 500 }'],
])('gives a cause for %s', async (error, cause) => {
  const { call } = project({ 'a.mjs': `export default { every: '1d', callback() { throw ${error}; } };` });
  expect(linesOf((await call(['once', 'jobs', 'a'])).out)).toEqual([`a failed after N: ${cause}`]);
});
