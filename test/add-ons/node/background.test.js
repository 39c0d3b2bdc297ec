import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { run } from '../../support/machine.js';
import { FORMATS, isAlive, makeApp, taskOf } from './app.js';

const { file, folderWith, load, startProgram, tellingJob } = makeApp('tsx');
const lib = await load();
const runOnce = (callback, options) => taskOf(lib, callback, options).runNow();

describe.concurrent.each(FORMATS)('background as %s', (format) => {
  it.each([
    ['job.mjs', 'export default'],
    ['job.cjs', 'module.exports ='],
    ['compiled.cjs', 'exports.__esModule = true; exports.default ='],
  ])('runs %s with the facts of the run, and brings back its result', async (name, exporting) => {
    const lib = await load(format);
    const path = file(
      name,
      `${exporting} async ({ signal, ...rest }) => { process.send('noise'); setInterval(() => {}, 99); return { ...rest, live: !signal.aborted } }`,
    );
    for (const given of [path, pathToFileURL(path)]) {
      const { result, startedAt } = await taskOf(lib, lib.background(given), { data: new Map([[1, 2n]]) }).runNow();
      expect(result).toMatchObject({
        id: 'job',
        data: new Map([[1, 2n]]),
        live: true,
        run: { number: 1, reason: 'manual', startedAt },
      });
    }
  });
});

describe.concurrent('background', () => {
  it.each([
    [
      'export default () => { throw new RangeError("bad") }',
      { name: 'RangeError', message: 'bad', stack: expect.stringContaining('job.mjs') },
    ],
    ['throw new Error("on import")', { message: 'on import' }],
    ['export default () => Promise.reject("text")', { message: 'text' }],
    ['\n\nconst = 1', { name: 'SyntaxError', message: "Unexpected token '=' (at job.mjs:3)" }],
    ['export default () => Promise.reject({ status: 401, message: "no" })', { message: 'no', status: 401 }],
    ['export default () => Promise.reject({ status: 500 })', { message: '{ status: 500 }', status: 500 }],
    ['export default () => Promise.reject()', { message: expect.stringMatching(/undefined in place of an error/) }],
    [
      'export default () => { throw new Error("no", { cause: { status: 401 } }) }',
      { cause: { message: '{ status: 401 }', status: 401 } },
    ],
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
    const task = taskOf(lib, lib.background(job.path));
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

  it('brings back the causes of an error, even if they go round in a circle or cannot be copied', async () => {
    const errorOf = async (body) =>
      (
        await runOnce(
          lib.background(
            file('job.mjs', `export default () => { const error = new Error('outer'); ${body}; throw error }`),
          ),
        )
      ).error;
    expect((await errorOf(`error.cause = new RangeError('inner')`)).cause).toMatchObject({
      name: 'RangeError',
      message: 'inner',
    });
    expect((await errorOf('error.cause = error')).cause.message).toBe('outer');
    expect((await errorOf('error.cause = { code: 1n }')).message).toBe('outer');
  });

  it("brings back an error's plain fields, and leaves out the rest", async () => {
    const job = `import { Socket } from 'node:net';
      export default () => {
        const response = { data: [1n, { at: new Date(5) }], socket: new Socket(), retry() {} };
        response.self = response;
        const error = Object.assign(new Error('no'), { status: 429, response, socket: new Socket(), key: Symbol() });
        throw Object.defineProperty(error, 'broken', { enumerable: true, get() { throw 1 } });
      }`;
    const { error } = await runOnce(lib.background(file('job.mjs', job)));
    const response = { data: [1n, { at: new Date(5) }] };
    response.self = response;
    expect({ ...error }).toEqual({ name: 'Error', status: 429, response });
  });

  it('brings back the errors of an AggregateError, and gives it their messages if it has none', async () => {
    const job = `export default () => {
        const error = new AggregateError([Object.assign(new Error('refused'), { port: 1 }), 'text']);
        throw new TypeError('fetch failed', { cause: error });
      }`;
    const { cause } = (await runOnce(lib.background(file('job.mjs', job)))).error;
    expect([cause instanceof AggregateError, cause.message]).toEqual([true, 'refused; text']);
    expect(cause.errors).toMatchObject([{ message: 'refused', port: 1 }, { message: 'text' }]);
  });

  it('brings back an AggregateError that holds itself many times', async () => {
    const job = `export default () => { const error = new AggregateError([], 'all'); error.errors = Array(50).fill(error); throw error }`;
    expect((await runOnce(lib.background(file('job.mjs', job)))).error.errors[0].message).toBe('all');
  });

  it.each([
    ['JOB.MJS', 'export default () => {}', /JOB\.MJS: .*lower case\. Rename it to JOB\.mjs/],
    ['job.mjs', Buffer.from('\ufeffexport default () => {}', 'utf16le'), /job\.mjs: its encoding is UTF-16/],
  ])('says why %s cannot be loaded', async (name, content, message) => {
    const { error } = await runOnce(lib.background(file(name, content)));
    expect(error).toMatchObject({ code: 'LOAD_FAILED', message: expect.stringMatching(message) });
  });
});

describe.concurrent('what a background job sees', () => {
  it('has the globals and the flags of a plain import', async () => {
    const folder = folderWith({
      'job.mjs': `export default () => ({
        globals: Object.getOwnPropertyNames(globalThis).sort(),
        names: [typeof __dirname, typeof require, typeof module, typeof fs, typeof abort, typeof controller, typeof finish],
        crypto: crypto.constructor.name,
        execArgv: process.execArgv,
        argv: process.argv.length,
        isEval: '_eval' in process,
      })`,
      'plain.mjs': `import job from './job.mjs'; console.log(JSON.stringify(job()))`,
    });
    const child = startProgram(`
      const timer = new TaskTimer().add({ id: 'a', callback: lib.background(${JSON.stringify(join(folder, 'job.mjs'))}) });
      console.log(JSON.stringify((await timer.get('a').runNow()).result));`);
    const plain = JSON.parse(await run(process.execPath, [join(folder, 'plain.mjs')]));
    await child.ended;
    expect(JSON.parse(child.output)).toEqual(plain);
  });

  it('knows its own folder as CommonJS, and that it is not the main module', async () => {
    const path = file(
      'job.cjs',
      `module.exports = () => [__dirname, require.main === module, require('fs').realpathSync(process.argv[1]) === __filename]`,
    );
    expect((await runOnce(lib.background(path))).result).toEqual([dirname(path), false, false]);
  });

  it('can start Node with its execArgv, a fork and a worker, all with the loader of the app', async () => {
    const folder = folderWith({
      'typed.mts': `const word: string = 'typed'; process.send ? process.send(word, () => process.exit()) : console.log(word);`,
      'worker.cjs': `require('worker_threads').parentPort.postMessage('worker')`,
      'job.mts': `
        import { execFileSync, fork } from 'node:child_process';
        import { once } from 'node:events';
        import { fileURLToPath } from 'node:url';
        import { Worker } from 'node:worker_threads';
        const typed: string = fileURLToPath(new URL('typed.mts', import.meta.url));
        export default async () => [
          execFileSync(process.execPath, [...process.execArgv, typed], { encoding: 'utf8' }).trim(),
          (await once(fork(typed), 'message'))[0],
          (await once(new Worker(new URL('worker.cjs', import.meta.url)), 'message'))[0],
        ].join();`,
    });
    const child = startProgram(
      `const timer = new TaskTimer().add({ id: 'a', callback: lib.background(${JSON.stringify(join(folder, 'job.mts'))}) });
      console.log((await timer.get('a').runNow()).result);`,
      { flags: ['--import', 'tsx'] },
    );
    await child.ended;
    expect(child.output).toBe('typed,typed,worker\n');
  });
});
