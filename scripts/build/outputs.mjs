// What the build makes. A new entry also needs its rows under "exports" and "typesVersions" in package.json.

/** Each becomes dist/NAME.js and dist/NAME.cjs, with declarations. */
export const ENTRIES = {
  index: 'src/index.ts',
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

/**
 * Minified files for pages, with their dependencies inside. Each defines the global `tickwell`, unless its `format`
 * is `'es'`. With `only: ['Name']`, it holds just those exports of its source.
 */
export const SCRIPTS = {
  'tickwell.min.js': { source: 'src/index.ts' },
  'tickwell.esm.min.js': { source: 'src/index.ts', format: 'es' },
  'tickwell.ticker.min.js': { source: 'src/index.ts', only: ['Ticker'] },
  'tickwell.full.min.js': { source: 'src/full.ts' },
};
