import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { BUNDLERS, gzippedSize } from '../../support/bundlers.js';
import { writeFiles } from '../../support/machine.js';
import { installPacked } from '../../support/package.js';

const APP = `
  import { Ticker } from 'tickwell';
  import { pauseWhenAway } from 'tickwell/browser';

  pauseWhenAway(new Ticker());`;

let packed;
beforeAll(async () => {
  packed = await installPacked();
});
afterAll(() => packed?.remove());

it.each(Object.keys(BUNDLERS))('gives a Ticker with pauseWhenAway no cadences, in 10.3 kB: %s', async (bundler) => {
  const app = join(writeFiles(packed.folder, { 'app.mjs': APP }), 'app.mjs');
  const code = await BUNDLERS[bundler](app, { minify: true });
  expect(code).toMatch(/visibilitychange/);
  expect(code).not.toMatch(/tickInterval/);
  expect(gzippedSize(code)).toBeLessThanOrEqual(10_300);
});
