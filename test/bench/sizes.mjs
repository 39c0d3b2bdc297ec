import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { gzippedSize } from '../support/bundlers.js';
import { makeFolder, ROOT } from '../support/machine.js';
import { npmInstall } from '../support/package.js';
import { SCRIPTS } from '../support/scripts.js';
import { brief } from './statistics.mjs';

/** The peers that only this benchmark needs. */
const PEERS = ['easytimer.js@4', 'swr@2'];

/** What each app imports, by entry. */
const APPS = [
  ...['every', 'now', 'countdown', 'stopwatch', 'poll'].map((name) => ({ 'tickwell/lite': name })),
  { 'tickwell/lite': 'poll', 'tickwell/react': 'useLive' },
  { 'tickwell/react': 'useTask' },
  { tickwell: 'TaskTimer' },
  { tickwell: 'Ticker' },
  { tickwell: 'parseDuration' },
  { 'tickwell/remote/client': 'connect' },
  { swr: 'default as useSWR' },
];

const row = (label, code) => [label, brief(gzippedSize(code) / 1000)];

async function appRow(folder, app) {
  const imports = Object.entries(app);
  const { outputFiles } = await build({
    stdin: {
      contents: imports.map(([entry, name]) => `export { ${name} } from '${entry}';`).join(''),
      resolveDir: folder,
    },
    ...{ bundle: true, minify: true, format: 'esm', write: false, external: ['react'] },
  });
  const label = imports.map(([entry, name]) => `\`${name.split(' ').at(-1)}\` from \`${entry}\``).join(' and ');
  return row(label, outputFiles[0].text);
}

export async function measureSizes() {
  const folder = makeFolder();
  const scripts = {
    ...Object.fromEntries(Object.keys(SCRIPTS).map((name) => [`\`${name}\``, join(ROOT, 'dist', name)])),
    "tasktimer's script": join(ROOT, 'node_modules/tasktimer/lib/tasktimer.min.js'),
    "easytimer's script": join(folder, 'node_modules/easytimer.js/dist/easytimer.min.js'),
    "croner's script": join(ROOT, 'node_modules/croner/dist/croner.umd.js'),
  };
  try {
    await npmInstall(folder, ...PEERS);
    symlinkSync(ROOT, join(folder, 'node_modules/tickwell'), 'junction');
    const rows = Object.entries(scripts).map(([label, file]) => row(label, readFileSync(file)));
    for (const app of APPS) rows.push(await appRow(folder, app));
    return ['Scripts, and imports as esbuild bundles and minifies them, without React', ['gzipped, kB'], rows];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
