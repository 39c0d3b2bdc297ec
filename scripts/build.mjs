// Builds dist. With --if-stale, it does nothing when dist was built from these very files.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Holds the fingerprint of the inputs. It is written last, so a build that was cut short counts as stale. */
const STAMP = 'dist/.built-from';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());

function fingerprintInputs() {
  const hash = createHash('sha256');
  const settings = ['package.json', 'package-lock.json', 'tsconfig.json'].filter(existsSync);
  for (const path of [...filesIn('src'), ...filesIn('scripts'), ...settings].sort()) {
    hash.update(`${path}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

const fingerprint = fingerprintInputs();
const isFresh = existsSync(STAMP) && readFileSync(STAMP, 'utf8') === fingerprint;

if (!isFresh || !process.argv.includes('--if-stale')) {
  // Loaded only now, since loading the tools takes longer than the check above.
  const { buildDeclarations } = await import('./build/declarations.mjs');
  const { buildModules } = await import('./build/modules.mjs');
  const { buildScripts } = await import('./build/scripts.mjs');
  rmSync('dist', { recursive: true, force: true });
  mkdirSync('dist');
  await Promise.all([buildDeclarations(), buildModules(), buildScripts()]);
  writeFileSync(STAMP, fingerprint);
}
