import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { defineConfig, type Options } from 'tsup';

type Plugin = NonNullable<Options['esbuildPlugins']>[number];

const ADD_ONS = {
  testing: 'src/add-ons/testing/index.ts',
  extras: 'src/add-ons/extras/index.ts',
  cron: 'src/add-ons/cron/index.ts',
  browser: 'src/add-ons/browser/index.ts',
  node: 'src/add-ons/node/index.ts',
  remote: 'src/add-ons/remote/index.ts',
  fleet: 'src/add-ons/fleet/index.ts',
  'remote-client': 'src/add-ons/remote/client.ts',
};

/** Add-ons load the built core rather than a copy of it, so that its classes exist once. */
const shareCore: Plugin = {
  name: 'share-core',
  setup(build) {
    const core = [resolve('src/index.js'), resolve('src/core/input/errors.js')];
    const path = build.initialOptions.format === 'cjs' ? './index.cjs' : './index.js';
    build.onResolve({ filter: /^\..*\/(index|errors)\.js$/ }, ({ resolveDir, path: request, kind }) =>
      kind !== 'entry-point' && core.includes(resolve(resolveDir, request)) ? { path, external: true } : undefined,
    );
  },
};

const modules: Options = {
  format: ['esm', 'cjs'],
  target: 'es2022',
  splitting: false,
  removeNodeProtocol: false,
  silent: true,
};

const script = (name: string, source: string): Options => ({
  entry: { [name]: source },
  format: 'iife',
  globalName: 'tickwell',
  platform: 'browser',
  target: 'es2022',
  noExternal: [/./],
  minify: 'terser',
  terserOptions: { compress: { passes: 2 } },
  outExtension: () => ({ js: '.min.js' }),
  silent: true,
});

// The builds below run side by side, so none of them may clean.
rmSync('dist', { recursive: true, force: true });

export default defineConfig([
  { ...modules, entry: { index: 'src/index.ts' }, dts: { entry: { index: 'src/index.ts', ...ADD_ONS } } },
  { ...modules, entry: ADD_ONS, esbuildPlugins: [shareCore] },
  script('tickwell', 'src/index.ts'),
  script('tickwell.full', 'src/full.ts'),
]);
