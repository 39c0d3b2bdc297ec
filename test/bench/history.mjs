// What `history` costs a service with 10,000 busy tasks, beside `persist` in one file. It takes about a minute.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { TaskTimer } from 'tickwell';
import { history, persist } from 'tickwell/extras';
import { fileStorage } from 'tickwell/node';
import { makeFolder } from '../support/machine.js';
import { brief } from './statistics.mjs';

const TASKS = 10_000;
const SECONDS = 20;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

function heapUsed() {
  collectGarbage();
  return process.memoryUsage().heapUsed;
}

async function measure(path, { hasHistory, callback }) {
  const file = fileStorage(path);
  let writes = 0;
  const storage = {
    getItem: file.getItem,
    setItem(key, text) {
      writes++;
      return file.setItem(key, text);
    },
  };
  const before = heapUsed();
  const timer = new TaskTimer(500).on('taskError', () => {});
  await persist(timer, storage);
  if (hasHistory) await history(timer, { storage });
  timer.add(Array.from({ length: TASKS }, (_, index) => ({ id: `job ${index}`, callback }))).start();
  const delays = monitorEventLoopDelay();
  const cpuBefore = process.cpuUsage();
  delays.enable();
  await sleep(SECONDS * 1000);
  delays.disable();
  const { user, system } = process.cpuUsage(cpuBefore);
  const figures = [writes / SECONDS, (user + system) / SECONDS / 1e4, delays.max / 1e6];
  await timer.shutdown();
  const heap = heapUsed() - before;
  const stored = await file.getItem('tickwell-history');
  timer.reset();
  return [...figures, heap / 1e6, (stored?.length ?? 0) / 1e6].map((figure) => brief(figure));
}

const CASES = {
  '`persist` alone': { hasHistory: false, callback() {} },
  'with `history`': { hasHistory: true, callback() {} },
  'with `history`, and every run fails': { hasHistory: true, callback: () => Promise.reject(new Error('No route')) },
};

export async function measureHistory() {
  const folder = makeFolder();
  const rows = [];
  try {
    for (const [name, each] of Object.entries(CASES)) {
      rows.push([name, ...(await measure(join(folder, `${rows.length}.json`), each))]);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const headings = ['writes a second', 'CPU, %', 'longest stall, ms', 'heap, MB', 'stored history, MB'];
  return [`10,000 tasks that each run twice a second, stored in one file`, headings, rows];
}
