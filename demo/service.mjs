// A small service with a dashboard:  node demo/service.mjs
// One of its jobs failed last night, one hangs, and one is being retried.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { TaskTimer } from 'tickwell';
import { cron } from 'tickwell/cron';
import { history } from 'tickwell/extras';
import { command, loadTasks, shutdownOnSignal } from 'tickwell/node';
import { expose } from 'tickwell/remote';
import { ManualClock } from 'tickwell/testing';

const NIGHTS = 14;
const backup = { id: 'backup', schedule: cron('0 3 * * *', { timezone: 'UTC' }) };
const texts = new Map();
const storage = { getItem: (key) => texts.get(key), setItem: (key, text) => texts.set(key, text) };

/** Runs the backups of the last nights on a manual clock, so that the storage holds their history. */
async function playPastNights() {
  const clock = new ManualClock({ wallTime: Date.now() - NIGHTS * 86_400_000 });
  const timer = new TaskTimer({ interval: '1m', clock }).on('taskError', () => {});
  const past = await history(timer, { storage });
  async function callback({ run }) {
    await new Promise((resolve) => clock.sleep(20_000 + Math.random() * 15_000, resolve));
    if (run.number === NIGHTS) throw new Error('ENOSPC: no space left on device, write');
  }
  timer.add({ ...backup, callback }).start();
  await clock.advance(NIGHTS * 86_400_000 + 60_000);
  await past.close();
}
await playPastNights();

const timer = new TaskTimer('250ms');
const past = await history(timer, { storage });
timer.add(await loadTasks(new URL('jobs', import.meta.url)));
timer.add([
  { id: 'node-version', every: '4s', callback: command(process.execPath, ['--version']) },
  { ...backup, callback() {} },
  { id: 'import-orders', every: '1m', lead: true, warnAfter: '2s', callback: ({ signal }) => once(signal, 'abort') },
  {
    id: 'send-invoices',
    every: '1h',
    lead: true,
    retry: { times: 100, max: '30s' },
    callback: () => Promise.reject(new Error('the mail server answered 503')),
  },
]);
timer.start();

const token = process.env.TOKEN ?? randomBytes(18).toString('base64url');
const remote = await expose(timer, { token, port: process.env.PORT ?? 4174, dashboard: true, history: past });
shutdownOnSignal(timer, { grace: '1s', close: [remote] });
console.log(`Open ${remote.dashboardUrl} and enter the token, or attach the demo's page to the address.`);
console.log(`  Address: ${remote.url}\n  Token:   ${token}`);
