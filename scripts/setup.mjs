// Installs and builds what is missing or stale, so that the npm scripts work on a fresh clone.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command) {
  console.log(`> ${command}`);
  execSync(command, { stdio: 'inherit' });
}

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
}

run('node scripts/build.mjs --if-stale');
