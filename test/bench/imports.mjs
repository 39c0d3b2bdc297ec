// How long a new process waits for a package to load.
import { ROOT, run } from '../support/machine.js';
import { hasRelease, installRelease } from '../support/release.js';
import { brief, median } from './statistics.mjs';

const ROUNDS = Number(process.env.ROUNDS ?? 15);
const LOADERS = { module: 'await import', commonjs: 'require' };

async function timeOf({ name, cwd }, type) {
  const code = `const start = performance.now(); ${LOADERS[type]}('${name}'); console.log('%d', performance.now() - start);`;
  return parseFloat(await run(process.execPath, [`--input-type=${type}`, '--eval', code], { cwd, env: {} }));
}

export async function measureImports() {
  const packages = ['tickwell', 'tickwell/cron', 'croner', 'node-cron'].map((name) => ({
    label: name,
    name,
    cwd: ROOT,
  }));
  if (hasRelease()) {
    packages.push({ label: 'release 8d429db', name: 'tickwell', cwd: (await installRelease('8d429db')).folder });
  }
  const rows = packages.map((each) => ({ ...each, module: [], commonjs: [] }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const row of rows) for (const type in LOADERS) row[type].push(await timeOf(row, type));
  }
  return [
    `Loading a package in a new process (medians of ${ROUNDS} rounds)`,
    ['`import`, ms', '`require`, ms'],
    rows.map(({ label, module, commonjs }) => [label, brief(median(module)), brief(median(commonjs))]),
  ];
}
