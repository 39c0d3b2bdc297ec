import { describe, expect, it } from 'vitest';
import { until } from '../../support/machine.js';
import { isAlive, makeApp, taskOf } from './app.js';

const { file, folderWith, load, tellingJob } = makeApp();
const lib = await load();

function failuresOf(task) {
  const messages = [];
  task.on('taskRetry', ({ error }) => messages.push(error.message));
  return messages;
}

describe.concurrent('retry', () => {
  it('gives each attempt of a background job a new process, after an error or a crash', async () => {
    const job = file(
      'job.mjs',
      `export default ({ run }) => {
        if (run.attempt === 1) throw new Error('not yet');
        if (run.attempt === 2) process.exit(7);
        return [run.number, run.attempt];
      }`,
    );
    const task = taskOf(lib, lib.background(job), { retry: { times: 5, delay: 1 } });
    const failures = failuresOf(task);
    expect((await task.runNow()).result).toEqual([1, 3]);
    expect(failures).toEqual(['not yet', `${job} exited with code 7.`]);
    expect(task.stats).toEqual({ runs: 1, failures: 0, skipped: 0 });
  });

  it('runs a command again, and fails with the last of its errors', async () => {
    const code = `fs.appendFileSync('count', 'x'); process.exit(fs.statSync('count').size)`;
    const callback = lib.command(process.execPath, ['-e', code], { cwd: folderWith({ count: '' }) });
    const task = taskOf(lib, callback, { retry: { times: 2, delay: 1 } });
    const failures = failuresOf(task);
    const { error, attempt } = await task.runNow();
    expect([attempt, ...failures, error.message]).toEqual([
      3,
      ...[1, 2, 3].map((exitCode) => `${process.execPath} exited with code ${exitCode}.`),
    ]);
  });

  it('ends the process of an attempt that timed out, and leaves the next attempt alone', async () => {
    const job = tellingJob(`if (run.attempt > 1) return 'done'`, 'await new Promise(() => setInterval(() => {}, 99))');
    const clock = new lib.ManualClock();
    const task = new lib.TaskTimer({ clock })
      .add({ id: 'a', timeout: '1m', retry: 1, callback: lib.background(job.path) })
      .get('a');
    const run = task.runNow();
    const pid = await job.pid();
    await clock.advance('61s');
    expect(await run).toMatchObject({ attempt: 2, result: 'done', aborted: false, error: undefined });
    await until(() => !isAlive(pid));
  });
});
