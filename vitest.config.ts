import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { SETTINGS } from './test/support/settings.js';

/** The suites that take longest, which have to start first if the run is to end early. */
const LONGEST = [/test\/add-ons\/fleet\//, /git-install/, /test\/demo\//, /test\/docs\/examples/, /bundlers/];

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification) => [...LONGEST, /./].findIndex((suite) => suite.test(moduleId));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

const tests = (...folders: string[]) => folders.map((folder) => `test/${folder}/**/*.test.js`);
const LOW_PRIORITY = { setupFiles: ['test/support/low-priority.js'] };
const COMPUTING_ADD_ONS = tests('add-ons/cron', 'add-ons/lite', 'add-ons/testing', 'peers');

const PROJECTS = [
  // Loading the core anew for each file would take nearly as long as its tests.
  { name: 'core', include: tests('core'), isolate: false, ...LOW_PRIORITY },
  { name: 'add-ons', include: COMPUTING_ADD_ONS, ...LOW_PRIORITY },
  { name: 'package', include: tests('package'), ...LOW_PRIORITY },
  // All the rest: suites with real processes, browsers and servers, which mostly wait.
  {
    name: 'real-time',
    include: ['test/**/*.test.js'],
    exclude: ['**/node_modules/**', ...tests('core', 'package'), ...COMPUTING_ADD_ONS],
  },
];

export default defineConfig({
  test: {
    // More than a small machine has cores, so that the waiting of some suites overlaps the work of others.
    maxWorkers: Math.max(6, availableParallelism()),
    sequence: { sequencer: LongestFirst },
    globalSetup: ['test/support/once-per-run.js'],
    projects: PROJECTS.map((project) => ({ test: { ...SETTINGS, execArgv: ['--expose-gc'], ...project } })),
  },
});
