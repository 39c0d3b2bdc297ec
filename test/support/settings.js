/** Vitest's settings for every test, whichever project or tool runs it. */
export const SETTINGS = {
  // Suites run side by side, so on a small machine a test may wait long for its share of the processor.
  testTimeout: 240_000,
  hookTimeout: 300_000,
  restoreMocks: true,
  unstubEnvs: true,
  unstubGlobals: true,
};
