import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { gzippedSize } from '../support/bundlers.js';
import { installPacked } from '../support/package.js';
import { SCRIPTS } from '../support/scripts.js';

/** In gzipped bytes. */
const LIMITS = {
  'tickwell.min.js': 32_000,
  'tickwell.esm.min.js': 32_000,
  'tickwell.ticker.min.js': 8000,
  'tickwell.lite.min.js': 6000,
};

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

describe.each(Object.entries(SCRIPTS))('%s', (script, { entries, format, only }) => {
  async function load() {
    // A data URL has no folder to look in, so this fails on any import.
    if (format === 'es') return packed.load('ESM', `data:text/javascript,${encodeURIComponent(read(script))}`);
    const page = { performance, setTimeout, clearTimeout };
    runInNewContext(read(script), page);
    expect(Object.keys(page)).toEqual(['performance', 'setTimeout', 'clearTimeout', 'tickwell']);
    return page.tickwell;
  }

  it('gives the names that it should', async () => {
    const names = only ?? Object.keys(await packed.load('ESM', ...entries));
    expect(Object.keys(await load()).sort()).toEqual(names.toSorted());
  });

  if (entries.includes('tickwell')) {
    it('keeps the names of its classes', async () => expectClassNames(await load()));

    it('ticks', async () => {
      const { TaskTimer, Ticker } = await load();
      const timer = new (TaskTimer ?? Ticker)('5ms');
      await new Promise((resolve) => timer.on('tick', ({ tick }) => tick === 3 && resolve(timer.stop())).start());
      expect(timer.tickCount).toBe(3);
    });
  }

  if (entries.includes('tickwell/lite')) {
    it('counts down', async () => {
      const count = (await load()).countdown('10ms', { step: '5ms' });
      count.start();
      await new Promise((resolve) => count.subscribe(({ state }) => state === 'done' && resolve()));
      expect(count.value.remaining).toBe(0);
    });
  }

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
