// Three bundlers behind one call. Each bundles an app for a page, and gives the code as an ES module.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { minifySync } from 'oxc-minify';

/** Matches what lies outside tickwell: other packages, and the modules of Node. */
const OTHER_PACKAGE = /^(?!tickwell(\/|$))[^./]/;

async function esbuild(app, { minify, alone }) {
  const { build } = await import('esbuild');
  const leaveOut = (bundler) =>
    bundler.onResolve({ filter: /./ }, ({ path }) => (OTHER_PACKAGE.test(path) ? { external: true } : undefined));
  const { outputFiles } = await build({
    entryPoints: [app],
    bundle: true,
    format: 'esm',
    write: false,
    minify,
    plugins: alone ? [{ name: 'leave-out', setup: leaveOut }] : [],
  });
  return outputFiles[0].text;
}

async function rollup(app, { minify, alone }) {
  const [{ rollup: build }, { nodeResolve }, { default: commonjs }] = await Promise.all([
    import('rollup'),
    import('@rollup/plugin-node-resolve'),
    import('@rollup/plugin-commonjs'),
  ]);
  const bundle = await build({
    input: app,
    external: alone ? [OTHER_PACKAGE] : [],
    plugins: [nodeResolve({ browser: true }), commonjs({ exclude: /node_modules\/tickwell\// })],
    logLevel: 'silent',
  });
  const [{ code }] = (await bundle.generate({ format: 'es' })).output;
  return minify ? minifySync('app.js', code, { module: true }).code : code;
}

async function webpack(app, { minify, alone }) {
  const { default: build } = await import('webpack');
  const folder = join(dirname(app), 'webpack');
  const stats = await promisify(build)({
    mode: 'production',
    entry: app,
    externals: alone ? [OTHER_PACKAGE] : [],
    optimization: { minimize: minify },
    experiments: { outputModule: true },
    output: { path: folder, filename: 'app.js', module: true },
  });
  if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
  const code = readFileSync(join(folder, 'app.js'), 'utf8');
  // Within a file that it keeps, webpack leaves the dropping to a minifier. This one keeps the names readable.
  const readable = { module: true, mangle: false, compress: { keepNames: { class: true, function: true } } };
  return minify ? code : minifySync('app.js', code, readable).code;
}

/** Each takes the path of an app's file. With `alone`, the bundle leaves out all packages but tickwell. */
export const BUNDLERS = { esbuild, Rollup: rollup, webpack };

/** The text of an app that uses one export, and nothing else. */
export const appUsing = (name, entry) => `import { ${name} } from '${entry}'; globalThis.used = ${name};`;

/** The size of some code in bytes, as a server sends it. */
export const gzippedSize = (code) => gzipSync(code, { level: 9 }).length;
