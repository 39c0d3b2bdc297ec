import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT, run, writeFiles } from '../../support/machine.js';
import { installPacked } from '../../support/package.js';

const APP = `
  import { countdown, every, type Live, now, poll, stopwatch } from 'tickwell/lite';
  import { useLive } from 'tickwell/react';

  export const tea = { ...countdown('5s') };
  export const sale = { ...countdown(new Date()) };
  export const lap = { ...stopwatch() };
  export const server = { ...poll('1s', () => 'up') };
  export const seconds = { ...now() };
  export const stored = [{ ...tea.toJSON() }, { ...lap.toJSON() }];
  export const stop = every('1s', () => {});
  export const useAny = <L extends Live<unknown>>(live: L) => useLive(live);
  export const useTea = () => useLive(tea).remaining;`;

it('lets an app export the parts of a live value, with declaration: true', async () => {
  const { folder, remove } = await installPacked();
  onTestFinished(remove);
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const flags = ['--strict', '--declaration', '--emitDeclarationOnly', '--module', 'node16', '--target', 'es2022'];
  const cwd = writeFiles(folder, { 'app.mts': APP });
  expect(await run(process.execPath, [tsc, ...flags, 'app.mts'], { cwd })).toBe('');
  expect(readFileSync(join(folder, 'app.d.mts'), 'utf8')).toContain('useTea: () => number');
}, 120_000);
