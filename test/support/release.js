// Release 696d7ec, built from the project's own history, for tests of what must keep working with it.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { ROOT, run, writeFiles } from './machine.js';
import { describeWith } from './needs.js';
import { IMPORTER, loaderIn } from './package.js';

const COMMIT = '696d7ec93d92f15bcbc65a29a27a84fa534de29c';
const NAME = `release ${COMMIT.slice(0, 7)}`;

// Inside the project, so that ws, bullmq, ioredis and the release's dependencies resolve to the project's copies.
const CACHE = join(ROOT, 'node_modules/.cache');
const FOLDER = join(CACHE, `tickwell-${COMMIT.slice(0, 7)}`);

const ADD_ONS = {
  testing: 'src/testing/index.ts',
  extras: 'src/extras/index.ts',
  cron: 'src/cron/index.ts',
  browser: 'src/browser/index.ts',
  node: 'src/node/index.ts',
  remote: 'src/remote/index.ts',
  fleet: 'src/fleet/index.ts',
  'remote-client': 'src/remote/client.ts',
};

/** As in the release's own build, add-ons load the built core rather than a copy of it. */
const shareCore = (source, path) => ({
  name: 'share-core',
  setup(bundler) {
    const core = [join(source, 'src/index.js'), join(source, 'src/errors.js')];
    bundler.onResolve({ filter: /^\..*\/(index|errors)\.js$/ }, ({ resolveDir, path: request }) =>
      core.includes(resolve(resolveDir, request)) ? { path, external: true } : undefined,
    );
  },
});

async function buildInto(folder) {
  const source = join(folder, 'node_modules/tickwell');
  const archive = join(folder, 'source.tar');
  mkdirSync(source, { recursive: true });
  writeFiles(folder, { 'package.json': '{ "private": true }', ...IMPORTER });
  await run('git', ['archive', '--output', archive, COMMIT, 'package.json', 'src'], { cwd: ROOT });
  await run('tar', ['-xf', archive, '-C', source]);
  for (const [format, extension] of Object.entries({ esm: '.js', cjs: '.cjs' })) {
    const options = {
      absWorkingDir: source,
      outdir: 'dist',
      outExtension: { '.js': extension },
      format,
      bundle: true,
      platform: 'node',
      target: 'es2022',
      packages: 'external',
      // esbuild leaves out this line, as it reads no tsconfig.json under node_modules.
      banner: format === 'cjs' ? { js: '"use strict";' } : {},
    };
    await build({ ...options, entryPoints: { index: 'src/index.ts' } });
    await build({ ...options, entryPoints: ADD_ONS, plugins: [shareCore(source, `./index${extension}`)] });
  }
}

/** Builds aside and then renames, so that of two test files that ask at once, neither sees half a build. */
async function fillCache() {
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${FOLDER}-draft-`);
  try {
    await buildInto(draft);
    renameSync(draft, FOLDER);
  } catch (error) {
    if (!existsSync(FOLDER)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/**
 * The release's modules, without its declarations and script builds. `load('ESM', 'tickwell', 'tickwell/fleet')` gives
 * all that those entries export. In a process, `import('tickwell')` gives the release if the file lies in `folder`, or
 * if the code is passed with `--eval` and `folder` is the working directory. All test files share that folder.
 */
export async function installRelease() {
  if (!existsSync(FOLDER)) await fillCache();
  return { folder: FOLDER, load: loaderIn(FOLDER) };
}

/** Whether the history holds the release. That of a shallow clone does not. */
export const hasRelease = () => spawnSync('git', ['cat-file', '-e', `${COMMIT}^{commit}`], { cwd: ROOT }).status === 0;

/** A suite that needs the release. Without it, the suite says so and skips, but under CI it fails. */
export function describeWithRelease(title, suite) {
  return describeWith(hasRelease(), `${NAME} (run "git fetch --unshallow" to get it)`, title, suite);
}
