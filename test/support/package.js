import { cpSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { makeFolder, ROOT, run, writeFiles } from './machine.js';
import { oncePerRun } from './once-per-run.js';

export const npmInstall = (folder, ...packages) => {
  writeFiles(folder, { 'package.json': '{ "private": true }' });
  return run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...packages], { cwd: folder });
};

/** The file that `loaderIn` needs. It lies under node_modules, so that Node loads it rather than the test runner. */
export const IMPORTER = { 'node_modules/importer/index.mjs': 'export default (name) => import(name);' };

/** Gives `load(format, ...entries)`: all that those entries export, as a program in `folder` would load them. */
export function loaderIn(folder) {
  const importer = pathToFileURL(join(folder, 'node_modules/importer/index.mjs')).href;
  const loaders = {
    ESM: async (entry) => (await import(importer)).default(entry),
    CJS: createRequire(join(folder, 'index.cjs')),
  };
  return async (format, ...entries) =>
    Object.assign({}, ...(await Promise.all(entries.map((entry) => loaders[format](entry)))));
}

async function pack() {
  const folder = await oncePerRun('tarball', (destination) =>
    run('npm', ['pack', '--ignore-scripts', '--pack-destination', destination], { cwd: ROOT }),
  );
  return join(folder, readdirSync(folder)[0]);
}

/**
 * Gives a folder of the caller's own, in which the packed build is installed with `peers`. A run packs once, and
 * installs each list of peers once: the folder is a copy of that.
 */
export async function installPacked(...peers) {
  const tarball = await pack();
  const name = encodeURIComponent(['installed', ...peers].join(' '));
  const installed = await oncePerRun(name, (folder) => npmInstall(folder, tarball, ...peers));
  const folder = makeFolder();
  cpSync(installed, folder, { recursive: true, verbatimSymlinks: true });
  writeFiles(folder, IMPORTER);
  return {
    folder,
    tarball,
    load: loaderIn(folder),
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}

/** A program that loads packages with `load`, as the name and the text of a file in that format. */
export function program(format, body) {
  const load = format === 'ESM' ? '(name) => import(name)' : 'require';
  return [format === 'ESM' ? 'main.mjs' : 'main.cjs', `const load = ${load};\n(async () => {${body}})();`];
}
