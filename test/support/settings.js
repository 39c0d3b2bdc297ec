/** Vitest's settings for every test, whichever project or tool runs it. */
export const SETTINGS = {
  testTimeout: 60_000,
  hookTimeout: 120_000,
  restoreMocks: true,
  unstubEnvs: true,
  unstubGlobals: true,
};
