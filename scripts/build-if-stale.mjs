// Builds, unless dist is newer than all that it is made from. npm prepares a git dependency twice, and one build is enough.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** The declarations take longest, so a build that was cut short lacks them. */
const LAST_OUTPUT = 'dist/index.d.cts';
const SOURCES = readdirSync('src', { recursive: true }).map((name) => join('src', name));
const INPUTS = ['src', ...SOURCES, 'package.json', 'tsconfig.json', 'tsup.config.ts', 'node_modules/tsup'];

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const builtAt = changedAt(LAST_OUTPUT);

if (INPUTS.some((path) => changedAt(path) >= builtAt)) execSync('npm run build', { stdio: 'inherit' });
