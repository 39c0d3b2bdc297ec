import { readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { makeFolder, ROOT, run, writeFiles } from './machine.js';

export const npmInstall = (folder, ...packages) => {
  writeFiles(folder, { 'package.json': '{ "private": true }' });
  return run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...packages], { cwd: folder });
};

/** Packs the build, and installs it with `peers` into an empty folder. */
export async function installPacked(...peers) {
  const folder = makeFolder();
  await run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], { cwd: ROOT });
  const tarball = join(folder, readdirSync(folder)[0]);
  await npmInstall(folder, tarball, ...peers);
  // Under node_modules, so that Node loads it rather than the test runner.
  writeFiles(folder, { 'node_modules/importer/index.mjs': 'export default (name) => import(name);' });
  const loaders = {
    ESM: (await import(pathToFileURL(join(folder, 'node_modules/importer/index.mjs')).href)).default,
    CJS: createRequire(join(folder, 'index.cjs')),
  };
  return {
    folder,
    tarball,
    /** All that those entries export, loaded as `format`. */
    load: async (format, ...entries) =>
      Object.assign({}, ...(await Promise.all(entries.map((entry) => loaders[format](entry))))),
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}

/** A program that loads packages with `load`, as the name and the text of a file in that format. */
export function program(format, body) {
  const load = format === 'ESM' ? '(name) => import(name)' : 'require';
  return [format === 'ESM' ? 'main.mjs' : 'main.cjs', `const load = ${load};\n(async () => {${body}})();`];
}
