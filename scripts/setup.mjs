// Installs and builds what is missing or stale, so that the npm scripts work on a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command) {
  console.log(`> ${command}`);
  execSync(command, { stdio: 'inherit' });
}

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
}

const sources = readdirSync('src', { recursive: true }).map((name) => join('src', name));
const inputs = [...sources, 'tsup.config.ts', 'package-lock.json'];
if (changedAt('dist/index.d.ts') < Math.max(...inputs.map(changedAt))) run('npm run --silent build');
