// The whole build. It fills dist with:
//   NAME.js, NAME.cjs   what Node loads. Each file costs it time, so the code lies in a few shared chunks.
//   cli.js              the command `tickwell`, which shares those chunks.
//   NAME.d.ts, .d.cts   the declarations.
//   modules/            what bundlers load: a file for each file of the source, since whole files are what all can drop.
//   *.min.js            what a page loads with a script tag.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { minifySync } from 'oxc-minify';
import { defineConfig, type Options } from 'tsup';

type Plugin = NonNullable<Options['plugins']>[number];
type EsbuildPlugin = NonNullable<Options['esbuildPlugins']>[number];

/** A new entry also needs its rows under "exports" and "typesVersions" in package.json. */
const ENTRIES = {
  index: 'src/index.ts',
  lite: 'src/add-ons/lite/index.ts',
  testing: 'src/add-ons/testing/index.ts',
  extras: 'src/add-ons/extras/index.ts',
  cron: 'src/add-ons/cron/index.ts',
  browser: 'src/add-ons/browser/index.ts',
  react: 'src/add-ons/react/index.ts',
  node: 'src/add-ons/node/index.ts',
  remote: 'src/add-ons/remote/index.ts',
  fleet: 'src/add-ons/fleet/index.ts',
  'remote-client': 'src/add-ons/remote/client.ts',
};

const DASHBOARD = 'src/add-ons/remote/dashboard';

/** The dashboard as one text, with its style, its script and the licences of the packages in that. */
function dashboardPage(): string {
  const bundle = (file: string) =>
    buildSync({ entryPoints: [`${DASHBOARD}/${file}`], bundle: true, minify: true, write: false, target: 'es2022' })
      .outputFiles[0]?.text;
  const licenceOf = (name: string) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`;
  const licences = ['eventemitter3', 'uplot'].map(licenceOf).join('\n');
  return (
    readFileSync(`${DASHBOARD}/page.html`, 'utf8')
      .replace('<!-- style -->', () => `<style>${bundle('style.css')}</style>`)
      .replace('<!-- script -->', () => `<script>${bundle('main.ts')}</script>\n<!--\n${licences}-->`)
      // A browser does the same before it checks the script against its hash.
      .replaceAll('\r\n', '\n')
  );
}

/**
 * When esbuild bundles, it turns `class Task` into `var Task = class _Task`, and `_Task` would show in the console.
 * This turns it back. esbuild's own `keepNames` would also name each closure as it is made, which slows every run.
 */
const classNames: Plugin = {
  name: 'class-names',
  renderChunk(code) {
    const renamed = new Set(code.match(/(?<== class )_[A-Z]\w+/g));
    const restored = code.replace(/\b_\w+/g, (name) => (renamed.has(name) ? name.slice(1) : name));
    return { code: restored.replace(/^var (\w+) = class(?: \1)?(?= \{| extends )/gm, 'class $1') };
  },
};

/** Makes each export of a CommonJS entry a plain property, since a test runner such as Jest cannot mock a getter. */
const plainExports: Plugin = {
  name: 'plain-exports',
  buildEnd() {
    if (this.format !== 'cjs') return;
    const getter = /^Object\.defineProperty\(exports, "(\w+)", \{[^}]*return ([\w.$]+); \}\s*\}\);/gm;
    for (const file of Object.keys(ENTRIES).map((name) => `dist/${name}.cjs`)) {
      const code = readFileSync(file, 'utf8').replace(getter, 'exports.$1 = $2;');
      writeFileSync(file, `${code}Object.defineProperty(exports, '__esModule', { value: true });\n`);
    }
  },
};

/** Reads the dependencies that are CommonJS as ES modules, which spares each script esbuild's helpers for them. */
const withoutCommonJS: EsbuildPlugin = {
  name: 'without-commonjs',
  setup(build) {
    build.onLoad({ filter: /node_modules.(ms|eventemitter3|cronstrue)\b.*\.js$/ }, ({ path }) => ({
      contents: `const module = {}, exports = {}; ${readFileSync(path, 'utf8')}; export default module.exports;`,
    }));
  },
};

/** The names that stay in a script: those of the classes whose instances users get. */
const SHOWN_CLASSES = ['TaskTimer', 'Task', 'Ticker', 'TaskTimerError', 'RunRecord', 'RemoteTimer', 'Cooldown'];

/** A last pass with oxc. It and terser together leave 1% less than either does alone. */
const minify: Plugin = {
  name: 'minify',
  buildEnd({ writtenFiles }) {
    for (const { name } of writtenFiles) {
      const { code, errors } = minifySync(name, readFileSync(name, 'utf8'), {
        module: this.format === 'esm',
        compress: { target: 'es2022', keepNames: { class: true, function: false } },
        mangle: { reserved: SHOWN_CLASSES },
        // A page that names no encoding would misread other characters.
        codegen: { removeWhitespace: true, asciiOnly: true },
      });
      if (errors[0]) throw new Error(`${name} cannot be minified: ${errors[0].message}`);
      writeFileSync(name, code);
    }
  },
};

const common: Options = { removeNodeProtocol: false, silent: true };
const withDashboard: Options = { ...common, define: { DASHBOARD_PAGE: JSON.stringify(dashboardPage()) } };

const forNode: Options = {
  ...withDashboard,
  entry: { ...ENTRIES, cli: 'src/cli/main.ts' },
  format: ['esm', 'cjs'],
  dts: {
    entry: ENTRIES,
    // `tsc` checks the types, so the build need not.
    compilerOptions: { noCheck: true },
    // An app's own declarations can name a type such as `Schedule` only once the entry that exports it is loaded.
    banner: "import 'tickwell';",
  },
  // With shared chunks, each class exists once in a format, whichever entries use it.
  splitting: true,
  // Has Rollup write the CommonJS. Otherwise `import()` would become `require()`, which cannot load a user's ES module.
  treeshake: true,
  plugins: [classNames, plainExports],
};

const forBundlers: Options = {
  ...withDashboard,
  entry: ['src/index.ts', 'src/{core,add-ons}/**/*.ts', `!${DASHBOARD}/**/!(page).ts`],
  outDir: 'dist/modules',
  format: 'esm',
  bundle: false,
};

const script = (name: string, source: string, format: 'iife' | 'esm' = 'iife'): Options => ({
  ...common,
  entry: { [name]: source },
  outExtension: () => ({ js: '.min.js' }),
  format,
  globalName: 'tickwell',
  platform: 'browser',
  noExternal: [/./],
  splitting: false,
  treeshake: true,
  minify: 'terser',
  terserOptions: { ecma: 2020, keep_classnames: new RegExp(SHOWN_CLASSES.join('|')), compress: { passes: 2 } },
  esbuildPlugins: [withoutCommonJS],
  plugins: [classNames, minify],
});

// The builds run side by side, so none of them may clean.
rmSync('dist', { recursive: true, force: true });

export default defineConfig([
  forNode,
  forBundlers,
  script('tickwell', 'src/index.ts'),
  script('tickwell.esm', 'src/index.ts', 'esm'),
  script('tickwell.ticker', 'src/ticker.ts'),
  script('tickwell.lite', ENTRIES.lite),
  script('tickwell.full', 'src/full.ts'),
]);
