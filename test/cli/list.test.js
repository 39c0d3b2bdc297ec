import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { until } from '../support/machine.js';
import { prepareProjects } from './support.js';

const project = prepareProjects();

it('shows how each job is read, runs none, and ends though a file leaves something open', async () => {
  const { call, cwd } = project({
    'launch.mjs': "export default { at: '2999-01-01T09:00Z', lead: true, callback: () => console.log('ran') };",
    'missed.mjs': `import { cron } from 'tickwell/cron';
      setInterval(() => {}, 1000);
      export default { schedule: cron('0 0 3 1 1 * 2990'), callback: () => console.log('ran') };`,
    'off.mjs': "export default { every: '1h', enabled: false, callback() {} };",
  });
  const { code, out, err } = await call(['list', 'jobs'], { env: { TZ: 'Asia/Kolkata' } });
  expect([code, err, readdirSync(cwd)]).toEqual([0, '', ['jobs']]);
  expect(out.split('\n').map((line) => line.split(/ {2,}/))).toEqual([
    ['ID', 'CADENCE', 'NEXT RUN', 'LAST RUN'],
    ['launch', expect.stringMatching(/2999.*, and at each start/), '2999-01-01 14:30:00 +05:30', '-'],
    ['missed', expect.stringContaining('At 03:00 AM'), '2990-01-01 03:00:00 +05:30', '-'],
    ['off', 'every hour', 'disabled', '-'],
    [''],
  ]);
});

it('warns of a job that would run on every tick', async () => {
  const { call } = project({ 'nightly.mjs': "export const Schedule = '0 3 * * *'; export default () => {};" });
  const { out, err } = await call(['list', 'jobs']);
  expect(out).toMatch(/nightly +every tick/);
  expect(err).toMatch(/nightly.*every tick/);
});

it('says that a state file is missing, and makes none', async () => {
  const { call, cwd } = project({ 'a.mjs': "export default { every: '1h', callback() {} };" });
  const { code, err } = await call(['list', 'jobs', '--state', 'data/state.json']);
  expect([code, readdirSync(cwd)]).toEqual([0, ['jobs']]);
  expect(err).toContain('There is no data/state.json yet');
});

it('reads the due times and last runs of a service that is running, and writes nothing', async () => {
  const { launch, call, cwd } = project({
    'a.mjs': `console.log('loading');
      export default { every: '1h', delay: 0, callback() { throw new Error('disk full'); } };`,
  });
  const service = launch(['run', 'jobs', '--state', 'state.json']);
  await service.printed('a failed');
  const stateFile = () => readFileSync(join(cwd, 'state.json'), 'utf8');
  const listed = async () => JSON.parse((await call(['list', 'jobs', '--state', 'state.json', '--json'])).out);
  await until(async () =>
    (await listed()).some(({ lastRun, nextRunAt }) => lastRun && new Date(nextRunAt) - Date.now() > 60_000),
  );
  service.kill('SIGTERM');
  expect(await service.ended).toBe(0);

  const before = stateFile();
  const [job] = await listed();
  const lastRun = { outcome: 'failed', attempt: 1, error: { message: 'disk full' } };
  expect(job).toMatchObject({ id: 'a', cadence: 'every hour', status: 'idle', lastRun });
  // The next run waits for a tick.
  expect(Math.abs(new Date(job.nextRunAt) - new Date(job.lastRun.scheduledAt) - 3_600_000)).toBeLessThan(1100);
  expect((await call(['list', 'jobs', '--state', 'state.json'])).out).toMatch(/failed \d{4}-.*: disk full\n/);
  expect(stateFile()).toBe(before);
});
