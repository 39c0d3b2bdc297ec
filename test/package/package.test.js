import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { makeFolder, ROOT, run, writeFiles } from '../support/machine.js';
import { installPacked } from '../support/package.js';
import { runIn, TICKING } from './programs.js';

const EXPORTS = {
  tickwell: 'ErrorCode Event State Task TaskTimer TaskTimerError Ticker formatDuration parseDuration',
  'tickwell/lite': 'countdown every formatClock now poll stopwatch',
  'tickwell/testing': 'ManualClock',
  'tickwell/extras': 'Cooldown history persist trace',
  'tickwell/cron': 'cron isCron repeat',
  'tickwell/browser': 'leaderTab pauseWhenAway workerClock',
  'tickwell/react': 'useLive useTask useTick',
  'tickwell/node': 'background command fileStorage loadTasks shutdownOnSignal',
  'tickwell/remote': 'expose',
  'tickwell/remote/client': 'connect',
  'tickwell/fleet': 'joinFleet',
};

let packed;
beforeAll(async () => {
  packed = await installPacked('react@19', 'react-dom@19');
});
afterAll(() => packed?.remove());

const runProgram = (format, body) => runIn(packed.folder, format, body);

describe.each(['ESM', 'CJS'])('the tarball, as %s', (format) => {
  it('runs, and lets the process end', async () => {
    expect(await runProgram(format, TICKING)).toBe('1\n2\n');
  });

  it.each(Object.entries(EXPORTS))('%s exports just what it should', async (entry, names) => {
    expect(
      Object.keys(await packed.load(format, entry))
        .sort()
        .join(' '),
    ).toBe(names);
  });

  it("throws the core's TaskTimerError from every entry", async () => {
    const all = await packed.load(format, ...Object.keys(EXPORTS));
    for (const name of ['trace', 'cron', 'leaderTab', 'background', 'expose', 'connect', 'joinFleet']) {
      await expect(async () => all[name](5), name).rejects.toBeInstanceOf(all.TaskTimerError);
    }
    expect(() => new all.ManualClock(5)).toThrow(all.TaskTimerError);
    expect(all.cron('*/5 * * * *').description).toBe('Every 5 minutes');
  });

  it('says which peer is missing', async () => {
    const output = await runProgram(
      format,
      `const timer = new (await load('tickwell')).TaskTimer();
      const say = (error) => console.log(error.code, error.message.split(' (')[0]);
      await (await load('tickwell/remote')).expose(timer, { token: 'x'.repeat(16), port: 0 }).catch(say);
      await (await load('tickwell/fleet')).joinFleet(timer, { name: 'x', connection: { path: 'none.sock' } }).catch(say);`,
    );
    expect(output).toBe(
      'MISSING_PEER tickwell/remote needs: npm install ws\nMISSING_PEER tickwell/fleet needs: npm install bullmq ioredis\n',
    );
  });

  it('lets the browser entry be used on a server', async () => {
    const output = await runProgram(
      format,
      `const { leaderTab, pauseWhenAway, workerClock } = await load('tickwell/browser');
      new (await load('tickwell')).TaskTimer({ clock: workerClock() });
      pauseWhenAway(new (await load('tickwell')).Ticker({ unref: true }).start());
      leaderTab('x').release();`,
    );
    expect(output).toBe('');
  });
});

it.each([
  ['with unref and high precision', `new TaskTimer({ unref: true, interval: 1, precision: 'high' }).start()`],
  ['with unref', `new TaskTimer({ unref: true }).start()`],
  [
    'with unref and a task that never rests',
    `new TaskTimer({ unref: true, interval: 1 }).add({ rate: Infinity, callback() {} }).start(); setTimeout(() => {}, 50)`,
  ],
  [
    'after a 30-day wait is stopped',
    `const timer = new TaskTimer(2 ** 31).add({ every: '30d', callback() {} }).start(); setTimeout(() => timer.stop(), 20)`,
  ],
  [
    'after a shutdown in the middle of a fetch',
    `const server = (await load('node:http')).createServer(() => timer.shutdown().then(() => server.close().closeAllConnections()));
    const timer = new TaskTimer(10).on('taskError', console.log).add(({ signal }) => fetch('http://127.0.0.1:' + server.address().port, { signal }));
    server.listen(0, '127.0.0.1', () => timer.start())`,
  ],
])('lets a process exit by itself, in silence, %s', async (_, body) => {
  expect(await runProgram('ESM', `const { TaskTimer } = await load('tickwell'); ${body};`)).toBe('');
});

it.each(Object.entries(EXPORTS))('%s has CommonJS exports that a test can replace', (entry, names) => {
  const exported = createRequire(join(packed.folder, 'index.cjs'))(entry);
  for (const name of names.split(' ')) {
    expect(Object.getOwnPropertyDescriptor(exported, name), name).toMatchObject({ writable: true, configurable: true });
  }
  expect(exported.__esModule).toBe(true);
});

it('is clean for publint and attw', async () => {
  expect(await run('npx', ['publint', 'run', '--strict', packed.tarball], { cwd: ROOT })).toMatch(/All good/);
  expect(await run('npx', ['attw', packed.tarball], { cwd: ROOT })).toMatch(/No problems found/);
});

it.each(['mts', 'cts'])('has types that check a .%s program, with no types of Node or ms', async (extension) => {
  writeFiles(packed.folder, { [`types.${extension}`]: readFileSync(new URL('types.txt', import.meta.url)) });
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const flags = ['--strict', '--noEmit', '--module', 'node16', '--target', 'es2022'];
  expect(await run(process.execPath, [tsc, ...flags, `types.${extension}`], { cwd: packed.folder })).toBe('');
});

describe('in a bundle', () => {
  const bundle = async (contents, options) =>
    (await build({ stdin: { contents, resolveDir: packed.folder }, bundle: true, write: false, ...options }))
      .outputFiles[0].text;

  it('the entries for pages load and run without Node', async () => {
    const code = await bundle(
      `import { TaskTimer } from 'tickwell';
      import { cron } from 'tickwell/cron';
      import { connect } from 'tickwell/remote/client';
      const timer = new TaskTimer(5).add({ schedule: cron('@daily'), data: connect, callback() {} });
      timer.on('tick', ({ tick }) => tick === 3 && done(timer.stop().tasks[0].description)).start();`,
      { platform: 'browser' },
    );
    const result = await new Promise((done) => runInNewContext(code, { done, performance, setTimeout, clearTimeout }));
    expect(result).toBe('At 12:00 AM');
  });

  it('an ESM app runs a background job', async () => {
    const code = await bundle(
      `import { TaskTimer } from 'tickwell';
      import { background } from 'tickwell/node';
      const timer = new TaskTimer().add({ id: 'a', callback: background(new URL('job.mjs', import.meta.url)) });
      console.log((await timer.get('a').runNow()).result);`,
      { platform: 'node', format: 'esm' },
    );
    const folder = writeFiles(makeFolder(), { 'app.mjs': code, 'job.mjs': 'export default ({ id }) => id + "!"' });
    onTestFinished(() => rmSync(folder, { recursive: true }));
    expect(await run(process.execPath, ['app.mjs'], { cwd: folder })).toBe('a!\n');
  });
});
