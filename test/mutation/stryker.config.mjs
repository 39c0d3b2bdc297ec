// npm run mutate                                    the whole core; the report is reports/mutation/mutation.html
// npm run mutate -- --mutate 'src/core/input/**'    one folder, or one file
// THOROUGH=1 npm run mutate                         with the slow tests and the property tests too
// A later run tries again only the mutants whose code or tests changed. --force tries them all.
import { availableParallelism } from 'node:os';

export default {
  mutate: ['src/core/**/*.ts'],
  testRunner: 'vitest',
  // Coverage already names the tests of each mutant, so the search for related files would only cost time.
  vitest: { configFile: 'test/mutation/vitest.config.js', related: false },
  coverageAnalysis: 'perTest',
  concurrency: availableParallelism(),
  // A mutant that times out counts as caught, so a short limit would flatter the score on a busy machine.
  timeoutMS: 30_000,
  disableTypeChecks: false,
  ignorePatterns: ['/dist', '/demo', '/docs', '/reports'],
  tempDirName: 'reports/mutation/sandboxes',
  incremental: true,
  incrementalFile: 'reports/mutation/incremental.json',
  reporters: ['progress', 'clear-text', 'json', 'html'],
  clearTextReporter: { reportTests: false, reportMutants: false },
  jsonReporter: { fileName: 'reports/mutation/mutation.json' },
  htmlReporter: { fileName: 'reports/mutation/mutation.html' },
  thresholds: { high: 85, low: 85 },
};
