import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { makeFolder, ROOT, run } from '../support/machine.js';
import { npmInstall } from '../support/package.js';
import { runIn, TICKING } from './programs.js';

const NEEDED = [
  'src',
  'scripts',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'tsup.config.ts',
  '.npmrc',
  '.gitignore',
];

it('installs from a git URL, which builds it', { timeout: 1_200_000 }, async () => {
  const [repository, app] = [makeFolder(), makeFolder()];
  onTestFinished(() => {
    for (const folder of [repository, app]) rmSync(folder, { recursive: true, force: true });
  });
  for (const name of NEEDED) cpSync(join(ROOT, name), join(repository, name), { recursive: true });
  const git = (...args) =>
    run('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd: repository });
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '-m', 'Test');
  await npmInstall(app, `git+file://${repository}`);
  expect(existsSync(join(app, 'node_modules/tickwell/dist/tickwell.min.js'))).toBe(true);
  expect([await runIn(app, 'ESM', TICKING), await runIn(app, 'CJS', TICKING)]).toEqual(['1\n2\n', '1\n2\n']);
});
