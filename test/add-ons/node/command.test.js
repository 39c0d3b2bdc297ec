import { describe, expect, it } from 'vitest';
import { until } from '../../support/machine.js';
import { isAlive, makeApp, taskOf } from './app.js';

const { folderWith, load, tellingJob } = makeApp();
const lib = await load();
const runOnce = (callback) => taskOf(lib, callback).runNow();

describe.concurrent('command', () => {
  const node = (code, args = [], options) => lib.command(process.execPath, ['-e', code, ...args], options);

  it('passes arguments as text, with cwd and env', async () => {
    const cwd = folderWith({ empty: '' });
    const code = 'console.log(process.argv[1], process.cwd(), process.env.A, !!process.env.PATH); console.error("é")';
    const { result } = await runOnce(node(code, ['$(echo x); *'], { cwd, env: { A: 'b' } }));
    expect(result).toEqual({ stdout: `$(echo x); * ${cwd} b true\n`, stderr: 'é\n' });
  });

  it('keeps the first MiB of stdout and the last of stderr', async () => {
    const { result } = await runOnce(
      node('for (const out of [process.stdout, process.stderr]) out.write("<" + "x".repeat(5e6) + ">")'),
    );
    expect([result.stdout.length, result.stdout[0], result.stderr.length, result.stderr.at(-1)]).toEqual([
      2 ** 20,
      '<',
      2 ** 20,
      '>',
    ]);
  });

  it('fails with the code and the end of stderr, or with why it could not start', async () => {
    expect(
      (await runOnce(node('console.error("x".repeat(9000) + " the end"); process.exitCode = 3'))).error.message,
    ).toMatch(/exited with code 3: x{992} the end$/);
    expect((await runOnce(lib.command('no-such-program'))).error.message).toMatch(
      /no-such-program could not be started.*ENOENT/,
    );
    expect((await runOnce(node('', [], { cwd: 'nowhere' }))).error.message).toMatch(/nowhere does not exist/);
    expect((await runOnce(lib.command('ls -l'))).error.message).toMatch(/pass any arguments as a list/);
    expect(() => lib.command('ls', '-l')).toThrow(/args is "-l", but must be an array/);
  });

  it("ends a program's own children on a timeout", async () => {
    const job = tellingJob(`process.on('SIGTERM', () => {})`, 'setInterval(() => {}, 99)');
    const inner = JSON.stringify(`require(${JSON.stringify(job.path)})({})`);
    const clock = new lib.ManualClock();
    const callback = node(`require('child_process').spawn(process.execPath, ['-e', ${inner}], { stdio: 'inherit' })`);
    const run = new lib.TaskTimer({ clock, silentErrors: true })
      .add({ id: 'a', timeout: '1m', callback })
      .get('a')
      .runNow();
    const pid = await job.pid();
    await clock.advance('1m');
    expect((await run).error.code).toBe('TIMEOUT');
    await until(() => !isAlive(pid));
  });
});
