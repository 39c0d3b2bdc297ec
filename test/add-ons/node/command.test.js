import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { until, writeFiles } from '../../support/machine.js';
import { isAlive, makeApp, taskOf } from './app.js';

const { folderWith, load, programFile, startProcess, tellingJob } = makeApp();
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

  it.each([0, 1, 2])('marks a cut, and splits no character, %i bytes on', async (shift) => {
    const code = `for (const out of [process.stdout, process.stderr]) out.write('x'.repeat(${shift}) + '€'.repeat(4e5) + 'x'.repeat(${shift}))`;
    const { stdout, stderr } = (await runOnce(node(code))).result;
    const mark = `[cut here: the output had ${1_200_000 + 2 * shift} bytes]`;
    expect([stdout, stderr].map((text) => text.replace(/[x€]/g, ''))).toEqual([`\n${mark}`, `${mark}\n`]);
  });

  it('leaves an output of exactly 1 MiB whole', async () => {
    const { stdout } = (await runOnce(node('process.stdout.write("x".repeat(2 ** 20))'))).result;
    expect(stdout === 'x'.repeat(2 ** 20)).toBe(true);
  });

  it.each([
    ['sh', 'exit 3', { exitCode: 3, stdout: 'out\n', stderr: 'err\n' }],
    ['sh', 'kill -KILL $$', { exitCode: null, stdout: 'out\n', stderr: 'err\n' }],
    ['no-such-program', '', { exitCode: null, stdout: '', stderr: '' }],
  ])('puts the exit code and the output on the error: %s %s', async (program, end, facts) => {
    const { error } = await runOnce(lib.command(program, ['-c', `echo out; echo err >&2; ${end}`]));
    expect(error).toMatchObject({ code: 'PROCESS_FAILED', ...facts });
  });

  it('does not take a SIGTERM for a shutdown, if the timer had stopped before the run', async () => {
    const timer = new lib.TaskTimer({ silentErrors: true });
    timer.add({ id: 'a', every: '1d', callback: lib.command('sh', ['-c', 'exit 143']) });
    const { aborted, error } = await timer.start().stop().get('a').runNow();
    expect([aborted, error?.exitCode]).toEqual([false, 143]);
  });

  /** Times a script out, once it has made the file `ready`. Gives its folder, and the error as a listener saw it. */
  async function timeOut(script) {
    const [cwd, clock] = [folderWith({ 'job.sh': script }), new lib.ManualClock()];
    const timer = new lib.TaskTimer({ clock }).add({
      id: 'a',
      timeout: '1m',
      callback: lib.command('sh', ['job.sh'], { cwd }),
    });
    const heard = new Promise((resolve) => timer.on('taskError', ({ error }) => resolve({ ...error })));
    timer.get('a').runNow();
    await until(() => existsSync(join(cwd, 'ready')));
    // The output was written before that file, and is read in the next turn of the event loop.
    await sleep(20).then(() => new Promise(setImmediate));
    await clock.advance('1m');
    return { cwd, error: await heard };
  }

  it('puts the output so far on the error of a timeout', async () => {
    const { error } = await timeOut('echo out; echo err >&2; touch ready; sleep 60');
    expect(error).toMatchObject({ code: 'TIMEOUT', exitCode: null, stdout: 'out\n', stderr: 'err\n' });
  });

  it("gives a script's worker the time to clean up, though the script has ended", async () => {
    const { cwd } = await timeOut(
      `(trap 'sleep 0.5; echo tidying; touch tidied; exit' TERM; touch ready; while :; do sleep 0.1; done) & wait`,
    );
    await until(() => existsSync(join(cwd, 'tidied')));
  });

  it("with stdio: 'inherit', passes the output on as it comes, also through /dev/stderr", async () => {
    const cwd = folderWith({ log: '' });
    const script = 'echo out; echo err >> /dev/stderr; while [ ! -e seen ]; do sleep 0.05; done';
    const main = programFile(`
      const callback = lib.command('sh', ['-c', '${script}'], { stdio: 'inherit' });
      console.log(JSON.stringify((await new TaskTimer().add({ id: 'a', callback }).get('a').runNow()).result));`);
    const child = startProcess('sh', ['-c', 'exec "$0" "$1" >> log 2>&1', process.execPath, main], { cwd });
    const log = () => readFileSync(join(cwd, 'log'), 'utf8');
    await until(() => log() === 'out\nerr\n');
    writeFiles(cwd, { seen: '' });
    expect([await child.ended, log()]).toEqual([0, 'out\nerr\n{"stdout":"","stderr":""}\n']);
    expect(() => lib.command('ls', [], { stdio: 'ignore' })).toThrow(
      /stdio is "ignore", but must be "pipe" or "inherit"/,
    );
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
