// persist with real storages, in real processes and in a real browser.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { chromium } from 'playwright-core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CHROMIUM, QUIET_FLAGS } from '../../../support/chromium.js';
import { until } from '../../../support/machine.js';
import { describeWith } from '../../../support/needs.js';
import { installPacked } from '../../../support/package.js';
import { serveSite } from '../../../support/site.js';
import { makeApp } from '../../node/app.js';
import { makeService } from './support.js';

describe('with fileStorage', () => {
  const { folderWith, startProgram } = makeApp();
  /** A program in which `timer` is persisted in the folder, and `log` appends a line to a file there. */
  const startIn = (folder, body, timerOptions = '{ interval: 10 }') =>
    startProgram(`
      const { persist } = await load('tickwell/extras');
      const { appendFileSync } = await load('node:fs');
      const log = (line) => appendFileSync(${JSON.stringify(join(folder, 'log'))}, line + '\\n');
      const timer = new TaskTimer(${timerOptions});
      await persist(timer, lib.fileStorage(${JSON.stringify(join(folder, 'state.json'))}));
      ${body}`);
  const logIn = (folder) => readFileSync(join(folder, 'log'), 'utf8').split('\n').filter(Boolean);
  function runsIn(folder) {
    const path = join(folder, 'state.json');
    return existsSync(path) ? JSON.parse(JSON.parse(readFileSync(path, 'utf8')).items.tickwell).tasks[0].runs : 0;
  }

  it('two timers, each with its own storage of one path, lose no record', async () => {
    const path = join(folderWith({ log: '' }), 'state.json');
    const child = startProgram(`
      const { persist } = await load('tickwell/extras');
      const timers = [new TaskTimer(), new TaskTimer()];
      for (const timer of timers) await persist(timer, lib.fileStorage(${JSON.stringify(path)}));
      for (const [index, timer] of timers.entries()) timer.add({ id: 'task ' + index, every: '1h', callback() {} }).start();
      await Promise.all(timers.map((timer) => timer.shutdown()));`);
    expect(await child.ended).toBe(0);
    const { tasks } = JSON.parse(JSON.parse(readFileSync(path, 'utf8')).items.tickwell);
    expect(tasks.map(({ id }) => id).sort()).toEqual(['task 0', 'task 1']);
  });

  it('a process that is killed at random moments carries on from a run that has ended, and loses none', async () => {
    const folder = folderWith({ log: '' });
    const body = `
      async function callback({ run }) {
        log('start ' + run.number);
        await new Promise((resolve) => setTimeout(resolve, 15));
        log('end ' + run.number);
      }
      timer.add({ id: 'counter', cooldown: 5, callback });
      for (let index = 0; index < 500; index++) timer.add({ id: 'filler ' + index, callback() {} });
      timer.start();`;
    for (const moment of fc.sample(fc.integer({ min: 0, max: 700 }), { seed: 3, numRuns: 8 })) {
      const [linesBefore, runsBefore] = [logIn(folder).length, runsIn(folder)];
      const child = startIn(folder, body);
      await until(() => logIn(folder).length > linesBefore || child.output);
      await sleep(moment);
      child.kill('SIGKILL');
      expect([await child.ended, child.output]).toEqual(['SIGKILL', '']);

      const lines = logIn(folder).slice(linesBefore);
      const ended = lines.filter((line) => line.startsWith('end')).length;
      expect(lines[0]).toBe(`start ${runsBefore + 1}`);
      expect(runsIn(folder)).toBeGreaterThanOrEqual(runsBefore);
      expect(runsIn(folder)).toBeLessThanOrEqual(runsBefore + ended);
    }
    const runsBefore = runsIn(folder);
    const child = startIn(folder, `lib.shutdownOnSignal(timer); ${body}`);
    await until(() => runsIn(folder) > runsBefore);
    child.kill('SIGTERM');
    expect([await child.ended, logIn(folder).at(-1)]).toEqual([0, `end ${runsIn(folder)}`]);
  }, 60_000);

  it('a job that kills its process at once is given up after five tries, and the service stays up', async () => {
    const folder = folderWith({ log: '' });
    const body = `
      timer.on('error', ({ error }) => log(error.code));
      timer.add({ id: 'killer', at: 0, callback() { log('try'); process.kill(process.pid, 'SIGKILL'); } });
      timer.start();`;
    expect(await startIn(folder, `${body} await timer.shutdown();`).ended).toBe(0);
    const ends = [];
    for (let start = 0; start < 7; start++)
      ends.push(await startIn(folder, `${body} await timer.drain(); await timer.shutdown();`).ended);
    expect(ends).toEqual([...Array(5).fill('SIGKILL'), 0, 0]);
    expect(logIn(folder)).toEqual([...Array(5).fill('try'), 'PROCESS_FAILED']);
  }, 60_000);

  it('a script that ends by itself has stored its last run', async () => {
    const folder = folderWith({ log: '' });
    const body = `timer.add({ id: 'a', totalRuns: 3, callback: ({ run }) => log(run.number) }).start();`;
    for (const _ of ['runs', 'has nothing left to do']) {
      expect(await startIn(folder, body, '{ interval: 10, stopOnCompleted: true }').ended).toBe(0);
      expect([logIn(folder), runsIn(folder)]).toEqual([['1', '2', '3'], 3]);
    }
  });

  it('a storage that keeps failing does not keep a script alive', async () => {
    const child = startProgram(`
      const { persist } = await load('tickwell/extras');
      const timer = new TaskTimer({ interval: 10, stopOnCompleted: true });
      await persist(timer, { getItem() {}, setItem() { throw new Error('no room'); } });
      timer.add({ id: 'a', totalRuns: 1, callback() {} }).start();`);
    expect([await child.ended, child.output]).toEqual([0, expect.stringContaining('no room')]);
  });
});

it('works with unstorage, which parses what it reads', async () => {
  const packed = await installPacked('unstorage@1');
  onTestFinished(packed.remove);
  const { createStorage } = await packed.load('ESM', 'unstorage');
  const storage = createStorage();
  const { live, boot, hours } = makeService({ storage });
  for (const hour of [0, 20, 40, 60]) await live(hour, hour + 20, { id: '__proto__', every: '24h' });
  expect(hours).toEqual([24, 48, 72]);

  await storage.setItemRaw('tickwell', '{"format":"tickwell-tasks","vers');
  await expect(boot(80)).rejects.toThrow(/it is damaged/);
});

describeWith(CHROMIUM, 'Chromium', 'with localStorage', () => {
  it('a reload keeps the due times, and the run that ended just before it', async () => {
    const [browser, site] = await Promise.all([
      chromium.launch({ executablePath: CHROMIUM, args: QUIET_FLAGS }),
      serveSite(),
    ]);
    onTestFinished(() => browser.close().then(site.close));
    const html = `<script src="/dist/tickwell.full.min.js"></script><script type="module">
      const timer = new tickwell.TaskTimer(10);
      await tickwell.persist(timer, localStorage);
      timer.add({ id: 'daily', every: '24h', callback() {} });
      timer.add({ id: 'once', delay: 20, callback: () => { sessionStorage.runs = +(sessionStorage.runs ?? 0) + 1; } });
      timer.get('once').once('taskEnd', () => location.reload());
      timer.start();
      sessionStorage.firstDueAt ??= timer.get('daily').nextRunAt.getTime();
      if (performance.getEntriesByType('navigation')[0].type === 'reload') window.timer = timer;
    </script>`;
    const page = await browser.newPage();
    await page.goto(site.page({ html }), { waitUntil: 'commit' });
    await until(() => page.evaluate('window.timer?.tickCount > 10').catch(() => false));
    const { runs, moved, completed } = await page.evaluate(`({
      runs: sessionStorage.runs,
      moved: JSON.parse(localStorage.tickwell).tasks[0].dueAt - sessionStorage.firstDueAt,
      completed: timer.get('once').completed,
    })`);
    expect([runs, completed]).toEqual(['1', true]);
    expect(Math.abs(moved)).toBeLessThan(20);
  });
});
