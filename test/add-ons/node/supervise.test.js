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
