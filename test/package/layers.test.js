// Shows that the rules in biome.json refuse what they should, on a small made-up source beside a copy of that file.
import { cpSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { makeFolder, ROOT, start, writeFiles } from '../support/machine.js';

const BIOME = join(dirname(createRequire(import.meta.url).resolve('@biomejs/biome/package.json')), 'bin/biome');

/** The layers that each layer may import. */
const BELOW = {
  input: [],
  ticking: ['input'],
  scheduling: ['input', 'ticking'],
  running: ['input', 'ticking'],
  timer: ['input', 'ticking', 'scheduling', 'running'],
};
const LAYERS = Object.keys(BELOW);
const BESIDE_THE_LAYERS = ['core/due-run', 'core/reentrancy'];
const OPEN_TO_ADD_ONS = [
  'index',
  'add-ons/shared/part',
  'add-ons/node/index',
  'core/input/part',
  'core/ticking/clock',
  'core/ticking/heap',
  'core/ticking/host-clock',
  'core/ticking/host-protocols',
  'core/scheduling/count-times',
  'core/running/policies/backoff',
  'core/running/policies/retry',
  'core/timer/extension',
  'core/timer/task-settings',
];
const CLOSED_TO_ADD_ONS = [
  'full',
  'core/running/policies/timeout',
  ...BESIDE_THE_LAYERS,
  ...LAYERS.slice(1).map((layer) => `core/${layer}/part`),
];

const importsOfLayer = (layer, folder) => [
  ...LAYERS.map((other) => [folder, `core/${other}/part`, other === layer || BELOW[layer].includes(other)]),
  ...BESIDE_THE_LAYERS.map((file) => [folder, file, true]),
  ...['index', 'full', 'add-ons/shared/part'].map((file) => [folder, file, false]),
];

/** Rows of a folder, a file that is imported from there, and whether that is allowed. */
const IMPORTS = [
  ...LAYERS.flatMap((layer) => [`core/${layer}`, `core/${layer}/inner`].flatMap((at) => importsOfLayer(layer, at))),
  ...['core/input/part', 'core/due-run'].map((file) => ['core', file, false]),
  ...OPEN_TO_ADD_ONS.map((file) => ['add-ons/cron', file, true]),
  ...CLOSED_TO_ADD_ONS.map((file) => ['add-ons/cron', file, false]),
];

/** Each way for a file in `ticking` to reach up into `timer`, and the rule that refuses it. */
const WAYS_UP = [
  ["import type { Part } from '../timer/part.js';\nexport type Own = Part;", 'noRestrictedImports'],
  ["export * from '../timer/part.js';", 'noRestrictedImports'],
  ["import '../timer/part.js';", 'noRestrictedImports'],
  ["export const load = () => import('../timer/part.js');", 'noRestrictedImports'],
  ["export { TaskTimer } from 'tickwell';", 'noRestrictedImports'],
  ["export type Own = import('../timer/part.js').Part;", 'plugin'],
  ["export type Own = typeof import('../timer/part.js');", 'plugin'],
];

const CIRCLES = {
  values: (other) => `import { value as other } from './${other}.js';\nexport const value = () => other;`,
  types: (other) => `import type { Own as Other } from './${other}.js';\nexport type Own = { other: Other };`,
};

function source() {
  const files = {};
  IMPORTS.forEach(([folder, file], index) => {
    files[`src/${file}.ts`] = 'export class Part {}';
    const path = posix.relative(folder, file).replace(/^(?!\.)/, './');
    files[`src/${folder}/import-${index}.ts`] = `import { Part } from '${path}.js';\nexport const part = new Part();`;
  });
  for (const [index, [text]] of WAYS_UP.entries()) files[`src/core/ticking/up-${index}.ts`] = text;
  for (const [kind, text] of Object.entries(CIRCLES)) {
    for (const at of [0, 1, 2]) files[`src/add-ons/${kind}/file-${at}.ts`] = text(`file-${(at + 1) % 3}`);
  }
  return files;
}

let folder;
let diagnostics;
beforeAll(async () => {
  folder = writeFiles(makeFolder(), source());
  for (const file of ['biome.json', 'scripts/no-inline-import-type.grit']) cpSync(join(ROOT, file), join(folder, file));
  const flags = ['--vcs-enabled=false', '--reporter=json', '--max-diagnostics=none'];
  const biome = start(process.execPath, [BIOME, 'lint', ...flags, 'src'], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  await biome.ended;
  ({ diagnostics } = JSON.parse(biome.output));
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** The rules by which a file fails the check. A mere warning would not. */
const rulesBrokenBy = (file) =>
  diagnostics
    .filter(({ severity, location }) => severity === 'error' && location.path === `src/${file}.ts`)
    .map(({ category }) => category.split('/').at(-1));

describe('the layers', () => {
  const rows = IMPORTS.map(([from, file, isAllowed], index) => ({ from, file, isAllowed, index }));

  it.each(rows.filter(({ isAllowed }) => isAllowed))('let $from import $file', ({ from, index }) => {
    expect(rulesBrokenBy(`${from}/import-${index}`)).toEqual([]);
  });

  it.each(rows.filter(({ isAllowed }) => !isAllowed))('keep $from from importing $file', ({ from, index }) => {
    expect(rulesBrokenBy(`${from}/import-${index}`)).toEqual(['noRestrictedImports']);
  });

  it.each(WAYS_UP.map((way, index) => [...way, index]))('cannot be climbed by %j', (_, rule, index) => {
    expect(rulesBrokenBy(`core/ticking/up-${index}`)).toEqual([rule]);
  });
});

it.each(Object.keys(CIRCLES))('a circle of three files that import %s is refused', (kind) => {
  expect(rulesBrokenBy(`add-ons/${kind}/file-0`)).toEqual(['noImportCycles']);
});
