/**
 * The files in dist that a page loads without a bundler. Each has the names of its `entries`, or `only` some of them,
 * and defines the global `tickwell` unless its `format` is `'es'`.
 */
export const SCRIPTS = {
  'tickwell.min.js': { entries: ['tickwell'] },
  'tickwell.esm.min.js': { entries: ['tickwell'], format: 'es' },
  'tickwell.ticker.min.js': { entries: ['tickwell'], only: ['Ticker'] },
  'tickwell.lite.min.js': { entries: ['tickwell/lite'] },
  'tickwell.full.min.js': {
    entries: [
      'tickwell',
      'tickwell/lite',
      'tickwell/browser',
      'tickwell/cron',
      'tickwell/extras',
      'tickwell/remote/client',
    ],
  },
};
