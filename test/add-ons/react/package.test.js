import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { runIn } from '../../package/programs.js';
import { appUsing, BUNDLERS, gzippedSize } from '../../support/bundlers.js';
import { ROOT, writeFiles } from '../../support/machine.js';
import { installPacked } from '../../support/package.js';

describe.each([18, 19])('on a server with React %i', (version) => {
  let packed;
  beforeAll(async () => {
    packed = await installPacked(`react@${version}`, `react-dom@${version}`);
  });
  afterAll(() => packed?.remove());

  const render = (format, hooks) =>
    runIn(
      packed.folder,
      format,
      `const { useLive, useTask, useTick } = await load('tickwell/react');
      const { createElement } = await load('react');
      const { renderToString } = await load('react-dom/server');
      const timer = new (await load('tickwell')).TaskTimer();
      const callback = () => console.log('ran');
      try {
        console.log(renderToString(createElement(() => [${hooks}].join(' '))), timer.taskCount, timer.state);
      } catch (error) {
        console.log(error.message);
      }`,
    );

  it.each(['ESM', 'CJS'])('the hooks start nothing, so the process ends: %s', async (format) => {
    const hooks = `useTick(1), useTick(timer), useTask({ every: 1, lead: true, callback }).running,
      useTask({ id: 'poll', lead: true, callback }, timer).task.id`;
    expect(await render(format, hooks)).toBe('0 0 false poll 0 idle\n');
  });

  it.runIf(version === 19).each([
    ["useTask({ id: 'a', evry: 5, callback })", 'Task "a": unknown option "evry". Did you mean "every"?'],
    ["useTask({ id: 'a' })", 'Task "a": callback is undefined, but must be a function.'],
    ['useTask({})', 'Task "useTask '],
    ["useTask({ callback }, '5s')", 'useTask: timer is "5s", but must be a TaskTimer.'],
    ['useTask(callback)', 'useTask: options is a function, but must be an object.'],
    ['useLive(callback)', 'useLive: live is a function, but must be an object with subscribe().'],
    ["useTick('soon')", 'The duration is "soon", but must be'],
  ])('%s is refused while rendering', async (hook, message) => {
    expect(await render('ESM', hook)).toContain(message);
  });
});

describe('the package', () => {
  let packed;
  beforeAll(async () => {
    packed = await installPacked('react@17');
  });
  afterAll(() => packed?.remove());

  it('can be installed beside a React that is too old for the hooks', async () => {
    expect((await packed.load('CJS', 'react')).version).toMatch(/^17\./);
  });

  it.each(Object.keys(BUNDLERS))('gives useTick a Ticker, and nothing of tasks: %s', async (bundler) => {
    const app = join(writeFiles(packed.folder, { 'app.mjs': appUsing('useTick', 'tickwell/react') }), 'app.mjs');
    const code = await BUNDLERS[bundler](app, { minify: false, alone: true });
    expect(code).toMatch(/class Ticker\b|Ticker = class/);
    expect(code).not.toMatch(/taskError|tickInterval/);
  });

  it('gives useLive no Ticker, and with poll takes no more than 4.6 kB', async () => {
    const contents = "export { poll } from 'tickwell/lite'; export { useLive } from 'tickwell/react';";
    const { outputFiles } = await build({
      stdin: { contents, resolveDir: packed.folder },
      ...{ external: ['react'], bundle: true, minify: true, format: 'esm', write: false },
    });
    expect(outputFiles[0].text).not.toMatch(/Ticker/);
    expect(gzippedSize(outputFiles[0].text)).toBeLessThanOrEqual(4600);
  });
});

it('takes no more than 2.1 kB of its own, minified and gzipped', async () => {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, 'src/add-ons/react/index.ts')],
    external: ['react'],
    plugins: [
      { name: 'no-core', setup: (bundler) => bundler.onResolve({ filter: /^\.\.\// }, () => ({ external: true })) },
    ],
    ...{ bundle: true, minify: true, format: 'esm', write: false },
  });
  // In an app's bundle the core is in the same file, so nothing is left of the lines that import it.
  const code = outputFiles[0].text.replace(/import\{[^}]*\}from"\.\.[^"]*";/g, '');
  expect(code).toMatch(/useSyncExternalStore/);
  expect(code).toMatch(/taskError/);
  expect(gzippedSize(code)).toBeLessThan(2100);
});
