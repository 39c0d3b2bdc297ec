import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // Suites with real processes, browsers and servers would starve each other on a small machine.
    fileParallelism: false,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
    execArgv: ['--expose-gc'],
  },
});
