import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { start, until, writeFiles } from '../../support/machine.js';
import { installPacked, program } from '../../support/package.js';

let packed;
beforeAll(async () => {
  packed = await installPacked();
});
afterAll(() => packed?.remove());

function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // An orphan stays a zombie where nothing reaps it, as in many containers.
    return !(existsSync('/proc/self') && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')));
  } catch {
    return false;
  }
}

describe.each(['ESM', 'CJS'])('tickwell/node as %s', (format) => {
  let lib;
  let serial = 0;
  beforeAll(async () => {
    lib = await packed.load(format, 'tickwell', 'tickwell/node');
  });
  const folderWith = (files) => writeFiles(join(packed.folder, `${format} é #${++serial}`), files);
  const file = (name, text) => join(folderWith({ [name]: text }), name);
  const taskOf = (callback, options) =>
    new lib.TaskTimer({ silentErrors: true }).add({ id: 'job', callback, ...options }).get('job');
  const runOnce = (callback, options) => taskOf(callback, options).runNow();
  /** A job that writes its pid beside itself once `setUp` is done, and then does `rest`. */
  function tellingJob(setUp, rest) {
    const path = file(
      'job.cjs',
      `module.exports = async ({ signal, run }) => { ${setUp}; require('fs').writeFileSync(__filename + '.pid', '' + process.pid); ${rest} }`,
    );
    return { path, pid: () => until(() => existsSync(`${path}.pid`) && Number(readFileSync(`${path}.pid`, 'utf8'))) };
  }

  describe('background', () => {
    it.each([
      ['job.mjs', 'export default'],
      ['job.cjs', 'module.exports ='],
      ['compiled.cjs', 'exports.__esModule = true; exports.default ='],
    ])('runs %s with the facts of the run, and brings back its result', async (name, exporting) => {
      const path = file(
        name,
        `${exporting} async ({ signal, ...rest }) => { process.send('noise'); setInterval(() => {}, 99); return { ...rest, live: !signal.aborted } }`,
      );
      for (const given of [path, pathToFileURL(path)]) {
        const { result, startedAt } = await runOnce(lib.background(given), { data: new Map([[1, 2n]]) });
        expect(result).toMatchObject({
          id: 'job',
          data: new Map([[1, 2n]]),
          live: true,
          run: { number: 1, reason: 'manual', startedAt },
        });
      }
    });

    it.each([
      [
        'export default () => { throw new RangeError("bad") }',
        { name: 'RangeError', message: 'bad', stack: expect.stringContaining('job.mjs') },
      ],
      ['throw new Error("on import")', { message: 'on import' }],
      ['export default () => Promise.reject("text")', { message: 'text' }],
      ['export const other = 1', { message: expect.stringMatching(/job\.mjs must export a function/) }],
      ['export default () => () => {}', { message: expect.stringMatching(/could not be cloned/) }],
      [
        'export default () => process.exit(0)',
        { code: 'PROCESS_FAILED', message: expect.stringMatching(/exited with code 0/) },
      ],
      [
        'import fs from "fs"; export default () => new Promise(() => setTimeout(() => { fs.closeSync(2); throw new Error("stray") }))',
        { message: expect.stringMatching(/exited with code 1: stray/) },
      ],
    ])('fails with the real cause: %s', async (text, error) => {
      expect((await runOnce(lib.background(file('job.mjs', text)))).error).toMatchObject(error);
    });

    it('names a missing file, and data that cannot be copied', async () => {
      expect((await runOnce(lib.background('missing.mjs'))).error.message).toMatch(/missing\.mjs/);
      expect((await runOnce(lib.background('missing.mjs'), { data: () => {} })).error.message).toMatch(
        /its data cannot be copied/,
      );
    });

    it('fails a run whose child is killed, and runs the next', async () => {
      const job = tellingJob('', 'return run.number > 1 || new Promise(() => {})');
      const task = taskOf(lib.background(job.path));
      const first = task.runNow();
      process.kill(await job.pid(), 'SIGKILL');
      expect((await first).error.message).toMatch(/was killed by SIGKILL/);
      expect((await task.runNow()).result).toBe(true);
    });

    it.each([
      [
        'lets a job that hears its signal end itself',
        `await new Promise((resolve) => signal.onabort = resolve); return 'tidied'`,
        'tidied',
      ],
      ['kills a job that ignores SIGTERM', 'for (;;);', undefined],
    ])('%s', async (_, rest, result) => {
      const job = tellingJob(`process.on('SIGTERM', () => {})`, rest);
      const timer = new lib.TaskTimer().add({ id: 'job', callback: lib.background(job.path) });
      const run = timer.get('job').runNow();
      const pid = await job.pid();
      await timer.shutdown();
      expect(await run).toMatchObject({ aborted: true, result, error: undefined });
      expect(isAlive(pid)).toBe(false);
    });
  });

  describe('command', () => {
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
      expect(() => lib.command('ls', '-l')).toThrow(/args is "-l", but must be an array/);
    });

    it("ends a program's own children on a timeout", async () => {
      const job = tellingJob(`process.on('SIGTERM', () => {})`, 'setInterval(() => {}, 99)');
      const inner = JSON.stringify(`require(${JSON.stringify(job.path)})({})`);
      const { ManualClock } = await packed.load(format, 'tickwell/testing');
      const clock = new ManualClock();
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

  describe('loadTasks', () => {
    it('loads modules in name order, and passes over the rest', async () => {
      const folder = folderWith({
        'b #1.mjs': 'export default { every: "5s", callback() {} }',
        'a.daily.cjs': 'module.exports = () => {}',
        'ç.js': 'module.exports = { id: "named", callback() {} }',
        ...Object.fromEntries(
          ['notes.md', '._a.js', '_shared.js', 'old.js/x.js', 'types.d.ts'].map((name) => [name, '!']),
        ),
      });
      const timer = new lib.TaskTimer().add(await lib.loadTasks(pathToFileURL(folder)));
      expect(timer.tasks.map(({ id, every }) => [id, every])).toEqual([
        ['a.daily', undefined],
        ['b #1', 5000],
        ['named', undefined],
      ]);
    });

    it.each([
      ['export default {', /Unexpected end/],
      ['export const a = 1', /must export the options/],
      ['export default { every: "soon", callback() {} }', /every is "soon"/],
    ])('names the file of a broken module: %s', async (text, cause) => {
      const error = await lib.loadTasks(folderWith({ 'broken.mjs': text })).catch((thrown) => thrown);
      expect(error).toMatchObject({ code: 'LOAD_FAILED', message: expect.stringContaining('broken.mjs') });
      expect(error.message).toMatch(cause);
    });
  });

  function startProgram(body) {
    const [name, text] = program(
      format,
      `const { TaskTimer } = await load('tickwell'); const lib = await load('tickwell/node'); ${body}`,
    );
    const child = start(process.execPath, [file(name, text)]);
    onTestFinished(() => child.kill('SIGKILL'));
    return child;
  }

  it.each(['SIGKILL', 'SIGTERM'])('leaves no child, even a busy one, when the parent gets %s', async (signal) => {
    const jobs = [0, 1].map(() => tellingJob('', 'for (;;);'));
    const [first, second] = jobs.map(({ path }) => JSON.stringify(path));
    const parent = startProgram(`
      const callbacks = [lib.background(${first}), lib.command(process.execPath, ['-e', 'require(process.argv[1])({})', ${second}])];
      new TaskTimer(5).add(callbacks).start();`);
    const pids = await Promise.all(jobs.map(({ pid }) => pid()));
    parent.kill(signal);
    await until(() => !pids.some(isAlive));
    expect(await parent.ended).toBe(signal);
  });

  describe('shutdownOnSignal', () => {
    const service = (options, work, more = '') =>
      startProgram(`
        const timer = new TaskTimer(5).on('stopped', () => console.log('stopped')).on('taskEnd', ({ run }) => console.log('aborted', run.aborted));
        const undo = lib.shutdownOnSignal(timer, ${JSON.stringify(options)});
        setInterval(() => {}, 99); ${more};
        timer.add(({ signal }) => new Promise((resolve) => { console.log('ready'); ${work} })).start();`);

    it.each([
      ['SIGINT', {}, `timer.on('stopped', () => setTimeout(resolve, 50))`, 0, /aborted false/],
      ['SIGTERM', { grace: 20 }, 'signal.onabort = resolve', 0, /aborted true/],
      ['SIGTERM', { grace: 20, timeout: 50 }, '', 1, /gave up after 50 ms on the runs of "task1"/],
    ])('on %s with %j, ends the process once the run has', async (signal, options, work, code, output) => {
      const child = service(options, work);
      await child.printed(/ready/);
      child.kill(signal);
      expect(await child.ended).toBe(code);
      expect(child.output).toMatch(output);
    });

    it('exits at once on a second signal', async () => {
      const child = service({ grace: '1h', timeout: '1h' }, '');
      await child.printed(/ready/);
      child.kill('SIGINT');
      await child.printed(/stopped/);
      child.kill('SIGINT');
      expect(await child.ended).toBe(130);
    });

    it('leaves the end to another handler, if there is one', async () => {
      const child = service(
        { grace: 0 },
        'signal.onabort = resolve',
        `process.once('SIGTERM', () => setTimeout(() => process.exit(7), 600))`,
      );
      await child.printed(/ready/);
      child.kill('SIGTERM');
      expect(await child.ended).toBe(7);
    });

    it('can be undone', async () => {
      const child = service({}, '', 'undo()');
      await child.printed(/ready/);
      child.kill('SIGTERM');
      expect(await child.ended).toBe('SIGTERM');
    });
  });
});
