// npm run mutate                                              a sample of the core; see reports/mutation/mutation.html
// SEED=2 npm run mutate                                       another sample
// PERCENT=100 npm run mutate -- --mutate 'src/core/input/**'  all mutants of one folder, or one file
// THOROUGH=1 npm run mutate                                   with the slow tests and the property tests too
import { availableParallelism } from 'node:os';

export default {
  mutate: ['src/core/**/*.ts'],
  appendPlugins: ['./test/mutation/sample.js'],
  checkers: ['sample'],
  testRunner: 'vitest',
  // Coverage already names the tests of each mutant, so the search for related files would only cost time.
  vitest: { configFile: 'test/mutation/vitest.config.js', related: false },
  coverageAnalysis: 'perTest',
  concurrency: availableParallelism(),
  // A mutant that times out counts as caught, so a short limit would flatter the score on a busy machine.
  timeoutMS: 30_000,
  dryRunTimeoutMinutes: 20,
  disableTypeChecks: false,
  ignorePatterns: ['/dist', '/demo', '/docs', '/reports'],
  tempDirName: 'reports/mutation/sandboxes',
  reporters: ['progress', 'sample', 'json', 'html'],
  jsonReporter: { fileName: 'reports/mutation/mutation.json' },
  htmlReporter: { fileName: 'reports/mutation/mutation.html' },
  thresholds: { high: 85, low: 85 },
};
