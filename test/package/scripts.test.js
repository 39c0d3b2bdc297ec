import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { SCRIPTS } from '../../scripts/build/outputs.mjs';
import { gzippedSize } from '../support/bundlers.js';
import { installPacked } from '../support/package.js';

/** In gzipped bytes. */
const LIMITS = {
  'tickwell.min.js': 31_000,
  'tickwell.esm.min.js': 31_000,
  'tickwell.ticker.min.js': 8000,
};
const FULL = ['tickwell', 'tickwell/browser', 'tickwell/cron', 'tickwell/extras', 'tickwell/remote/client'];

let packed;
beforeAll(async () => {
  packed = await installPacked();
});
afterAll(() => packed?.remove());

const read = (script) => readFileSync(join(packed.folder, 'node_modules/tickwell/dist', script), 'utf8');

function expectClassNames(exported) {
  const classes = Object.entries(exported).filter(([, value]) => String(value).startsWith('class'));
  expect(classes).not.toEqual([]);
  for (const [name, value] of classes) expect(value.name).toBe(name);
}

describe.each(Object.entries(SCRIPTS))('%s', (script, { source, format, only }) => {
  async function load() {
    // A data URL has no folder to look in, so this fails on any import.
    if (format === 'es') return packed.load('ESM', `data:text/javascript,${encodeURIComponent(read(script))}`);
    const page = { performance, setTimeout, clearTimeout };
    runInNewContext(read(script), page);
    expect(Object.keys(page)).toEqual(['performance', 'setTimeout', 'clearTimeout', 'tickwell']);
    return page.tickwell;
  }

  it('gives the names that it should', async () => {
    const names = only ?? Object.keys(await packed.load('ESM', ...(source === 'src/full.ts' ? FULL : ['tickwell'])));
    expect(Object.keys(await load()).sort()).toEqual(names.toSorted());
  });

  it('keeps the names of its classes', async () => expectClassNames(await load()));

  it('ticks', async () => {
    const { TaskTimer, Ticker } = await load();
    const timer = new (TaskTimer ?? Ticker)('5ms');
    await new Promise((resolve) => timer.on('tick', ({ tick }) => tick === 3 && resolve(timer.stop())).start());
    expect(timer.tickCount).toBe(3);
  });

  it('is ASCII, so that a page of any encoding can load it', () => {
    expect(read(script).match(/\P{ASCII}/gu)).toBe(null);
  });

  if (script in LIMITS) {
    it(`stays within ${LIMITS[script]} bytes`, () => {
      expect(gzippedSize(read(script))).toBeLessThanOrEqual(LIMITS[script]);
    });
  }
});

it.each(['ESM', 'CJS'])('the modules keep the names of their classes, as %s', async (format) => {
  expectClassNames(await packed.load(format, 'tickwell', 'tickwell/testing', 'tickwell/extras'));
});
