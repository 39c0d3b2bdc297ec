import { history, persist } from '../add-ons/extras/index.js';
import { fileStorage } from '../add-ons/node/index.js';
import { expose } from '../add-ons/remote/index.js';
import type { TaskTimer } from '../index.js';
import { type Call, WrongCall } from './call.js';
import { loadJobFolder } from './job-folder.js';
import { logLine, logRuns } from './log.js';
import { exit, type Output, oneLine } from './output.js';
import { finishOnSignal } from './signals.js';

const MIN_TOKEN = 16;
/** The ms that the jobs' own signal listeners get once the runs have ended, to flush their telemetry for example. */
const OWN_LISTENERS_TIME = 3000;

function readDashboard(address: string): { port: number; host: string | undefined; token: string } {
  const [, host, port] = /^(?:\[?(.+?)\]?:)?(\d+)$/.exec(address) ?? [];
  if (!port || Number(port) > 65_535) {
    throw new WrongCall(`--dashboard is "${address}", but must be a port such as 8080, or 0.0.0.0:8080 for all hosts.`);
  }
  const token = process.env.TICKWELL_TOKEN ?? '';
  if (token.trim().length < MIN_TOKEN) {
    throw new WrongCall(
      `--dashboard needs a secret of ${MIN_TOKEN} characters or more in TICKWELL_TOKEN. ` +
        'To make one: export TICKWELL_TOKEN=$(openssl rand -hex 16)',
    );
  }
  return { port: Number(port), host, token };
}

/** Has the timer carry on from its state file. Without this first write, a file that cannot be written would show too late. */
async function openState(timer: TaskTimer, file: string): Promise<ReturnType<typeof fileStorage>> {
  const storage = fileStorage(file);
  await storage.setItem('started', new Date().toJSON());
  await persist(timer, storage);
  return storage;
}

/** `tickwell run`. It resolves once the timer has started, and a signal ends the process. */
export async function run({ operands: [folder = ''], state, dashboard }: Call, output: Output): Promise<void> {
  const dashboardOptions = dashboard ? readDashboard(dashboard) : undefined;
  const timer = await loadJobFolder(folder);
  logRuns(timer, output);
  const storage = state ? await openState(timer, state) : undefined;
  const past = await history(timer, { storage });
  const remote = dashboardOptions && (await expose(timer, { ...dashboardOptions, dashboard: true, history: past }));

  // A job's file may have its own listener for the signal, and then nothing else would end the process.
  const exitSoon = { close: () => void setTimeout(exit, OWN_LISTENERS_TIME).unref() };
  finishOnSignal(timer, remote ? [remote, exitSoon] : [exitSoon]);
  timer.on('error', () => {
    // The last write of the state has failed.
    if (timer.state === 'stopped') process.exitCode = 1;
  });
  timer.on('stopped', () => {
    const running = timer.tasks.filter(({ status }) => status === 'running').map(({ id }) => id);
    const waiting = running.length
      ? `, and waiting for ${oneLine(running.join(', '))}. A second signal ends it at once`
      : '';
    logLine(output, 'stopped', { running }, `stopped${waiting}`);
  });
  // A closed pipe ends it in the same way as a signal.
  void output.closed.then(() => timer.state !== 'stopped' && process.kill(process.pid, 'SIGTERM'));

  const jobs = timer.tasks.map(({ id }) => id);
  const dashboardUrl = remote?.dashboardUrl;
  const where = dashboardUrl ? `, with the dashboard at ${dashboardUrl}` : '';
  logLine(
    output,
    'started',
    { jobs, dashboardUrl },
    `started ${jobs.length} ${jobs.length > 1 ? 'jobs' : 'job'}${where}`,
  );
  timer.start();
}
