import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { SCRIPTS } from '../../scripts/build/outputs.mjs';
import { appUsing, BUNDLERS, gzippedSize } from '../support/bundlers.js';
import { makeFolder, ROOT, writeFiles } from '../support/machine.js';
import { brief } from './statistics.mjs';

const IMPORTS = [
  ['TaskTimer', 'tickwell'],
  ['Ticker', 'tickwell'],
  ['parseDuration', 'tickwell'],
  ['connect', 'tickwell/remote/client'],
];

const FILES = {
  ...Object.fromEntries(Object.keys(SCRIPTS).map((name) => [`\`${name}\``, `dist/${name}`])),
  "tasktimer's script": 'node_modules/tasktimer/lib/tasktimer.min.js',
  "croner's script": 'node_modules/croner/dist/croner.umd.js',
};

const row = (label, code) => [label, brief(gzippedSize(code) / 1000)];

export async function measureSizes() {
  const rows = Object.entries(FILES).map(([label, file]) => row(label, readFileSync(join(ROOT, file))));
  const folder = writeFiles(makeFolder(), { 'node_modules/.keep': '' });
  try {
    symlinkSync(ROOT, join(folder, 'node_modules/tickwell'), 'junction');
    for (const [name, entry] of IMPORTS) {
      const app = join(writeFiles(folder, { 'app.mjs': appUsing(name, entry) }), 'app.mjs');
      rows.push(row(`\`${name}\` alone, from \`${entry}\``, await BUNDLERS.esbuild(app, { minify: true })));
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return ['Scripts, and single imports as esbuild bundles and minifies them', ['gzipped, kB'], rows];
}
