// The recipes that are no program with an output. examples.test.js runs the others.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { makeApp } from '../add-ons/node/app.js';
import { findProgram, makeFolder, run, until, writeFiles } from '../support/machine.js';
import { BLOCKS } from './manual.js';

const SYSTEMD_ANALYZE = findProgram('SYSTEMD_ANALYZE', 'systemd-analyze');
const { folderWith, startProgram } = makeApp();

it('node --watch starts anew when a job file changes', async () => {
  const job = (word) => `export default { every: '1h', lead: true, callback: () => console.log('${word}') }`;
  const jobs = folderWith({ 'a.mjs': job('before') });
  const child = startProgram(`new TaskTimer().add(await lib.loadTasks(${JSON.stringify(jobs)})).start()`, {
    flags: ['--watch'],
  });
  // Unlike SIGKILL, this also ends the process that it watches.
  onTestFinished(() => child.kill('SIGTERM') && child.ended);
  await child.printed(/before/);
  // The watcher learns of the file a moment after it was imported.
  await until(async () => {
    writeFileSync(join(jobs, 'a.mjs'), job('after'));
    return until(() => child.output.includes('Restarting'), 1000).catch(() => false);
  });
  await child.printed(/after/);
  expect(child.output).toMatch(/before.*Restarting.*after/s);
});

it.runIf(SYSTEMD_ANALYZE)('systemd finds no fault in the unit', async () => {
  const { code } = BLOCKS.find(({ title, language }) => title.includes('recipes.md') && language === 'ini');
  const folder = writeFiles(makeFolder(), { 'jobs.service': code.replace('/usr/bin/node', process.execPath) });
  onTestFinished(() => rmSync(folder, { recursive: true }));
  // It only warns of a misspelt line, so its output counts too. That may also be about the machine's own units.
  expect(await run(SYSTEMD_ANALYZE, ['verify', join(folder, 'jobs.service')])).not.toContain('jobs.service');
});
