import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { appUsing, BUNDLERS, gzippedSize } from '../support/bundlers.js';
import { ROOT, writeFiles } from '../support/machine.js';
import { installPacked } from '../support/package.js';

const ENTRIES = Object.entries(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).exports)
  .filter(([, target]) => target.import)
  .map(([path]) => path.replace('.', 'tickwell'));

/** The most that an app may weigh if it uses one name alone: minified, with all dependencies, in gzipped bytes. */
const SIZES = [
  ['Ticker', 'tickwell', 8300],
  ['parseDuration', 'tickwell', 2500],
  ['connect', 'tickwell/remote/client', 6000],
  ['every', 'tickwell/lite', 4300],
  ['countdown', 'tickwell/lite', 4300],
  ['poll', 'tickwell/lite', 4300],
];

/** What a name is built on, among `TaskTimer` and the names of its own entry. Any name may need `TaskTimerError`. */
const NEEDS = {
  TaskTimer: ['Task', 'Ticker', 'formatDuration', 'parseDuration'],
  Task: ['formatDuration', 'parseDuration'],
  formatDuration: ['parseDuration'],
  cron: ['isCron'],
  useTask: ['TaskTimer'],
};

/** `Task` shares a file with `TaskTimer`, and esbuild cannot drop a class that has members with computed names. */
const keepsTimerWithTask = (bundler, code) => bundler === 'esbuild' && defines(code, 'Task');

/** webpack puts a file's name before a name that a page also has, as in `history_history`. */
const defines = (code, name) => new RegExp(`\\b(class|function) (\\w+_)?${name}\\b|\\b${name} = class\\b`).test(code);

let packed;
beforeAll(async () => {
  packed = await installPacked('react@19', 'react-dom@19');
});
afterAll(() => packed?.remove());

describe.each(Object.keys(BUNDLERS))('%s', (bundler) => {
  const bundle = (app, options) =>
    BUNDLERS[bundler](join(writeFiles(packed.folder, { 'app.mjs': app }), 'app.mjs'), { minify: false, ...options });

  it('keeps nothing of entries that are imported but not used', async () => {
    const app = ENTRIES.map((entry, index) => `import * as unused${index} from '${entry}';`).join('\n');
    expect(await bundle(app, { minify: true, alone: true })).toBe('');
  });

  it.each(ENTRIES)('keeps only what each name of %s needs', async (entry) => {
    const exported = await packed.load('ESM', entry);
    const names = Object.keys(exported).filter((name) => typeof exported[name] === 'function');
    for (const name of names) {
      const code = await bundle(appUsing(name, entry), { alone: true });
      const kept = [...new Set([...names, 'TaskTimer'])].filter((other) => defines(code, other));
      expect(kept).toContain(name);
      const needed = [name, 'TaskTimerError', ...(NEEDS[name] ?? [])];
      if (keepsTimerWithTask(bundler, code)) needed.push('TaskTimer');
      const needless = kept.filter((other) => !needed.includes(other));
      expect(needless, `kept beside ${name}`).toEqual([]);
    }
  });

  it('keeps nothing of tasks for a Ticker', async () => {
    const code = await bundle(appUsing('Ticker', 'tickwell'), { alone: true });
    expect(code).toContain('maxCatchUp');
    expect(code).not.toMatch(/tickInterval|taskSkipped|backoff/);
  });

  it.each(SIZES)('makes %s from %s no larger than %i bytes', async (name, entry, limit) => {
    expect(gzippedSize(await bundle(appUsing(name, entry), { minify: true }))).toBeLessThanOrEqual(limit);
  });

  it('leaves an app that works', async () => {
    const app = `import { TaskTimer } from 'tickwell';
      const timer = new TaskTimer('5ms').add({ every: '10ms', callback: (task) => timer.stop() && done(task.description) }).start();`;
    const code = await bundle(app, { minify: true });
    const result = await new Promise((done) => runInNewContext(code, { done, performance, setTimeout, clearTimeout }));
    expect(result).toMatch(/^every 10 ms$/i);
  });
});
