// The releases, built from the project's own history, for tests of what must keep working with them.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { ROOT, run, writeFiles } from './machine.js';
import { describeWith } from './needs.js';
import { IMPORTER, loaderIn } from './package.js';

// Inside the project, so that ws, bullmq, ioredis and the releases' dependencies resolve to the project's copies.
const CACHE = join(ROOT, 'node_modules/.cache');

const FIRST_ADD_ONS = {
  testing: 'src/testing/index.ts',
  extras: 'src/extras/index.ts',
  cron: 'src/cron/index.ts',
  browser: 'src/browser/index.ts',
  node: 'src/node/index.ts',
  remote: 'src/remote/index.ts',
  fleet: 'src/fleet/index.ts',
  'remote-client': 'src/remote/client.ts',
};

/** As in the first release's own build, add-ons load the built core rather than a copy of it. */
const shareCore = (source, path) => ({
  name: 'share-core',
  setup(bundler) {
    const core = [join(source, 'src/index.js'), join(source, 'src/errors.js')];
    bundler.onResolve({ filter: /^\..*\/(index|errors)\.js$/ }, ({ resolveDir, path: request }) =>
      core.includes(resolve(resolveDir, request)) ? { path, external: true } : undefined,
    );
  },
});

async function buildWithEsbuild(source) {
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
    await build({ ...options, entryPoints: FIRST_ADD_ONS, plugins: [shareCore(source, `./index${extension}`)] });
  }
}

async function buildWithOwnScript(source) {
  const modules = join(source, 'node_modules');
  symlinkSync(join(ROOT, 'node_modules'), modules, 'junction');
  const code = "import('./scripts/build/modules.mjs').then(({ buildModules }) => buildModules())";
  await run(process.execPath, ['--eval', code], { cwd: source });
  rmSync(modules);
}

/** How the modules of each release are built, oldest first. */
const BUILDS = { '696d7ec': buildWithEsbuild, '8d429db': buildWithOwnScript };

/** The commit of each release, oldest first. */
export const RELEASES = Object.keys(BUILDS);

/** Builds aside and then renames, so that of two test files that ask at once, neither sees half a build. */
async function buildInto(folder, commit) {
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}-draft-`);
  const source = join(draft, 'node_modules/tickwell');
  const archive = join(draft, 'source.tar');
  try {
    mkdirSync(source, { recursive: true });
    writeFiles(draft, { 'package.json': '{ "private": true }', ...IMPORTER });
    await run('git', ['archive', '--output', archive, commit], { cwd: ROOT });
    await run('tar', ['-xf', archive, '-C', source]);
    await BUILDS[commit](source);
    renameSync(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/**
 * A release's modules, without its declarations and script builds. `load('ESM', 'tickwell', 'tickwell/fleet')` gives
 * all that those entries export. In a process, `import('tickwell')` gives the release if the file lies in `folder`, or
 * if the code is passed with `--eval` and `folder` is the working directory. All test files share that folder.
 * `source` is the release's whole checkout.
 */
export async function installRelease(commit = RELEASES[0]) {
  const folder = join(CACHE, `release-${commit}`);
  if (!existsSync(folder)) await buildInto(folder, commit);
  return { folder, source: join(folder, 'node_modules/tickwell'), load: loaderIn(folder) };
}

/** Whether the history holds the releases. That of a shallow clone does not. */
export const hasRelease = () =>
  RELEASES.every((commit) => spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: ROOT }).status === 0);

/** A suite that needs a release. Without it, the suite says so and skips, but under CI it fails. */
export function describeWithRelease(title, suite) {
  return describeWith(hasRelease(), 'the releases (run "git fetch --unshallow" to get them)', title, suite);
}
