import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { until } from '../../support/machine.js';
import { isAlive, makeApp } from './app.js';

const { file, load, startProgram, tellingJob } = makeApp();
const lib = await load();

const WAIT = 'await new Promise(() => setInterval(() => {}, 99))';
const CALLBACKS = {
  background: (path) => lib.background(path),
  command: (path) => lib.command(process.execPath, ['-e', 'require(process.argv[1])({})', path]),
};
/** Calls a callback as the timer does. Resolves with its result, or with its error. */
const call = (callback, signal, run = {}) => callback({ id: 'job', run, signal }).catch((error) => error);

/** Aborts a job once it has started. Gives what its callback ended with, and the abort's reason. */
async function abortJob(kind, setUp, rest) {
  const job = tellingJob(setUp, rest);
  const controller = new AbortController();
  const outcome = call(CALLBACKS[kind](job.path), controller.signal);
  await job.pid();
  controller.abort(new Error('the reason'));
  return { outcome: await outcome, reason: controller.signal.reason };
}

describe.concurrent.each(Object.keys(CALLBACKS))('an abort of %s', (kind) => {
  it.each([
    ['dies of the signal', `process.removeAllListeners('SIGTERM')`],
    ['exits with a code of its own', `process.on('SIGTERM', () => process.exit(143))`],
    ['has to be killed', `process.on('SIGTERM', () => {})`],
  ])('rejects with the reason if the child %s', async (_, setUp) => {
    const { outcome, reason } = await abortJob(kind, setUp, WAIT);
    expect(outcome).toBe(reason);
  });

  it('rejects with the reason if it comes while the child starts', async () => {
    const controller = new AbortController();
    const outcome = call(CALLBACKS[kind](tellingJob('', WAIT).path), controller.signal);
    controller.abort();
    expect(await outcome).toBe(controller.signal.reason);
  });

  it("concerns one call alone, since each takes the task's signal anew", async () => {
    const callback = CALLBACKS[kind](file('job.cjs', 'module.exports = () => ({ done: true })'));
    const task = { id: 'job', run: {}, signal: AbortSignal.abort() };
    await expect(callback(task)).rejects.toBe(task.signal.reason);
    task.signal = new AbortController().signal;
    await expect(callback(task)).resolves.toEqual(kind === 'command' ? { stdout: '', stderr: '' } : { done: true });
    task.signal = AbortSignal.abort();
    await expect(callback(task)).rejects.toBe(task.signal.reason);
  });
});

describe.concurrent('a background job that hears the abort', () => {
  it.each([
    ['its own reason', 'throw signal.reason', { name: 'AbortError' }],
    [
      'an error caused by that',
      `throw new Error('query', { cause: signal.reason })`,
      { cause: { name: 'AbortError' } },
    ],
    [
      'a crash caused by that',
      `require('fs').closeSync(2); setTimeout(() => signal.throwIfAborted()); ${WAIT}`,
      { code: 'PROCESS_FAILED', cause: { name: 'AbortError' } },
    ],
  ])('brings back %s', async (_, then, error) => {
    const setUp = 'const aborted = new Promise((resolve) => (signal.onabort = resolve))';
    expect((await abortJob('background', setUp, `await aborted; ${then}`)).outcome).toMatchObject(error);
  });

  it('does not pass off another failure as the abort', async () => {
    const rest = `await new Promise((resolve) => (signal.onabort = resolve)); throw new TypeError('disk full')`;
    const { outcome } = await abortJob('background', '', rest);
    expect([outcome.name, outcome.message, outcome.cause]).toEqual(['TypeError', 'disk full', undefined]);
  });
});

it('tells a background job which attempt it is', async () => {
  const callback = lib.background(file('job.cjs', 'module.exports = ({ run }) => run.attempt'));
  expect(await call(callback, new AbortController().signal, { attempt: 2 })).toBe(2);
});

describe.concurrent('a parent', () => {
  it.each([
    ['SIGKILL', 'ESM'],
    ['SIGTERM', 'CJS'],
  ])('leaves no child, even a busy one, when it gets %s', async (signal, format) => {
    const jobs = [0, 1].map(() => tellingJob('', 'for (;;);'));
    const [first, second] = jobs.map(({ path }) => JSON.stringify(path));
    const parent = startProgram(
      `
      const callbacks = [lib.background(${first}), lib.command(process.execPath, ['-e', 'require(process.argv[1])({})', ${second}])];
      new TaskTimer(5).add(callbacks).start();`,
      { format },
    );
    const pids = await Promise.all(jobs.map(({ pid }) => pid()));
    parent.kill(signal);
    await until(() => !pids.some(isAlive));
    expect(await parent.ended).toBe(signal);
  });
});

const childrenFileOf = (pid) => `/proc/${pid}/task/${pid}/children`;

describe.runIf(existsSync(childrenFileOf(process.pid))).concurrent('SIGTERM for every process of a service', () => {
  const childrenOf = (pid) => readFileSync(childrenFileOf(pid), 'utf8').match(/\d+/g).map(Number);
  const CALLS = {
    background: (path) => `lib.background(${JSON.stringify(path)})`,
    command: (path) => `lib.command(process.execPath, ['-e', 'require(process.argv[1])({})', ${JSON.stringify(path)}])`,
  };

  /** Starts a service with one job, and signals the processes that `select` gives. Resolves with how the run ended. */
  async function outcomeOf(kind, job, select = (service) => [service, ...childrenOf(service)]) {
    const service = startProgram(`
      const { persist } = await load('tickwell/extras');
      const timer = new TaskTimer({ silentErrors: true });
      const storage = lib.fileStorage(${JSON.stringify(`${job.path}.json`)});
      await persist(timer, storage);
      lib.shutdownOnSignal(timer, { grace: '1h' });
      timer.on('taskEnd', ({ run }) => console.log(run.error ? 'failed' : run.aborted ? 'aborted' : 'succeeded'));
      timer.add({ id: 'a', delay: 1, callback: ${CALLS[kind](job.path)} }).start();`);
    const pids = select(service.pid, await job.pid());
    for (const pid of pids) process.kill(pid, 'SIGTERM');
    const [outcome] = await service.printed(/\w+(?=\n)/);
    if (!pids.includes(service.pid)) service.kill('SIGTERM');
    expect(await service.ended).toBe(0);
    const [{ completed }] = JSON.parse(JSON.parse(readFileSync(`${job.path}.json`, 'utf8')).items.tickwell).tasks;
    return `${outcome}, and ${completed ? 'is done' : 'comes again'}`;
  }
  const exitingWith = (code) => tellingJob(`process.on('SIGTERM', () => process.exit(${code}))`, WAIT);
  const hearing = (then) =>
    tellingJob('const aborted = new Promise((resolve) => (signal.onabort = resolve))', `await aborted; ${then}`);

  it.each([
    ['command', 'dies of it', () => tellingJob('', WAIT)],
    ['command', 'exits with 1', () => exitingWith(1)],
    ['command', 'exits with 0', () => exitingWith(0)],
    ['background', 'throws its reason', () => hearing('throw signal.reason')],
    ['background', 'returns early', () => hearing('')],
  ])('cuts the run short, with no wait for the grace, if a %s %s', async (kind, _, makeJob) => {
    expect(await outcomeOf(kind, makeJob())).toBe('aborted, and comes again');
  });

  it.each([
    ['command', () => exitingWith(143)],
    ['background', () => hearing('throw signal.reason')],
  ])('does so for a %s that gets it first, with no watchdog to tell of it', async (kind, makeJob) => {
    expect(await outcomeOf(kind, makeJob(), (service, child) => [child, service])).toBe('aborted, and comes again');
  });

  it('does not repeat a job that never looked at its signal, and finished', async () => {
    const job = tellingJob(`const told = require('events').once(process, 'SIGTERM')`, 'await told');
    writeFileSync(job.path, readFileSync(job.path, 'utf8').replace('{ signal, run }', ''));
    expect(await outcomeOf('background', job)).toBe('succeeded, and is done');
  });

  it('is a failure if it reaches the child alone', async () => {
    expect(await outcomeOf('command', tellingJob('', WAIT), (_, child) => [child])).toBe('failed, and is done');
  });

  it('leaves a failure that it did not cause a failure', async () => {
    const job = tellingJob('', 'setTimeout(() => process.exit(1), 1000)');
    expect(await outcomeOf('command', job, (service) => [service])).toBe('failed, and is done');
  });
});
