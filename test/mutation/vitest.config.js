// The core's tests as Stryker runs them: once for each mutant, so thousands of times.
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { SETTINGS } from '../support/settings.js';
import { lastingPool } from './lasting-pool.js';

/** A mutant's run ends at its first failure. That most likely comes from the examples, which are also quicker. */
class ExamplesFirst extends BaseSequencer {
  async sort(files) {
    const isBroad = ({ moduleId }) => /properties|promises/.test(moduleId);
    return files.toSorted((a, b) => isBroad(a) - isBroad(b) || a.moduleId.localeCompare(b.moduleId));
  }
}

/** Stryker overrides the `pool` option, so the pool is set after it. */
const useLastingPool = {
  name: 'use-lasting-pool',
  configureVitest({ vitest, project }) {
    const pool = lastingPool();
    Object.assign(project.config, { pool: pool.name, poolRunner: pool });
    vitest.onClose(pool.close);
  },
};

const WITHOUT_SLOW_TESTS = { exclude: ['test/core/properties/**'], setupFiles: ['test/mutation/skip-slow-tests.js'] };

export default defineConfig({
  plugins: [useLastingPool],
  test: {
    ...SETTINGS,
    include: ['test/core/**/*.test.js'],
    // Loading the core anew for each file would take longer than its tests do.
    isolate: false,
    execArgv: ['--expose-gc'],
    sequence: { sequencer: ExamplesFirst },
    ...(process.env.THOROUGH ? {} : WITHOUT_SLOW_TESTS),
  },
});
