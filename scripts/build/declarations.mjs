import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { dts } from 'rollup-plugin-dts';
import { bundle, isPackage } from './bundle.mjs';
import { ENTRIES } from './outputs.mjs';

const TSC = createRequire(import.meta.url).resolve('typescript/bin/tsc');

/** Given the source itself, the bundler would take several times as long: it reads all libraries for each entry. */
function declareEachFile(folder) {
  const flags = ['--declaration', '--emitDeclarationOnly', '--noEmit', 'false', '--noCheck', '--rootDir', '.'];
  return promisify(execFile)(process.execPath, [TSC, ...flags, '--outDir', folder]).catch((error) => {
    throw new Error(`tsc cannot write the declarations:\n${error.stdout || error.message}`);
  });
}

async function bundleDeclarations(folder) {
  const input = Object.fromEntries(
    Object.entries(ENTRIES).map(([name, source]) => [name, join(folder, source.replace(/\.ts$/, '.d.ts'))]),
  );
  const declarations = await bundle({ input, external: isPackage, plugins: [dts()] });
  for (const extension of ['d.ts', 'd.cts']) {
    await declarations.write({
      dir: 'dist',
      entryFileNames: `[name].${extension}`,
      chunkFileNames: ({ name }) => `shared/${basename(name, '.d')}.${extension}`,
      hoistTransitiveImports: false,
      minifyInternalExports: false,
    });
  }
}

/** Builds the declarations of the entries. They are bundled, so that they hold only what users can reach. */
export async function buildDeclarations() {
  const folder = mkdtempSync(join(tmpdir(), 'tickwell-'));
  try {
    await declareEachFile(folder);
    await bundleDeclarations(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
