// Installs and builds what is missing or stale, so that the npm scripts work on a fresh clone.
// Its arguments name further folders that have packages of their own.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';

const INSTALL = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund';

const changedAt = (...path) => statSync(join(...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

for (const folder of ['.', ...process.argv.slice(2)]) {
  if (changedAt(folder, 'node_modules/.package-lock.json') < changedAt(folder, 'package-lock.json')) {
    console.log(`> ${INSTALL}`);
    execSync(INSTALL, { cwd: folder, stdio: 'inherit' });
  }
}

await import('./build-if-stale.mjs');
