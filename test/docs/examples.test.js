// Runs the examples of the manual, against the installed package.
import { transform } from 'esbuild';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { CHROMIUM, QUIET_FLAGS } from '../support/chromium.js';
import { start, until, writeFiles } from '../support/machine.js';
import { describeWith } from '../support/needs.js';
import { installPacked } from '../support/package.js';
import { REDIS, startRedis } from '../support/redis.js';
import { serveSite } from '../support/site.js';
import { BLOCKS, FILES } from './manual.js';

const PROGRAMS = BLOCKS.filter(({ language, file }) => ['js', 'ts'].includes(language) && !file);
const needsRedis = ({ code }) => code.includes('joinFleet');

let packed;
beforeAll(async () => {
  packed = await installPacked('ws@8', 'bullmq@6', 'ioredis@6');
  writeFiles(packed.folder, FILES);
});
afterAll(() => packed?.remove());

async function expectOutput({ language, code, output }, env) {
  const program = language === 'ts' ? (await transform(code, { loader: 'ts', target: 'node20' })).code : code;
  const cwd = writeFiles(packed.folder, { 'example.mjs': program });
  const child = start(process.execPath, ['example.mjs'], { cwd, env: { ...process.env, ...env } });
  onTestFinished(() => child.kill('SIGKILL'));
  await until(() => child.output.length >= output.length || child.stdout.closed);
  expect(child.output.slice(0, output.length)).toBe(output);
  expect(child.exitCode ?? 0).toBe(0);
}

it.each(PROGRAMS.filter((block) => !needsRedis(block)))('$title prints what it says', (block) => expectOutput(block));

describeWith(REDIS, 'redis-server', 'examples with a fleet', () => {
  it.each(PROGRAMS.filter(needsRedis))('$title prints what it says', async (block) => {
    const redis = await startRedis();
    onTestFinished(() => redis.remove());
    await expectOutput(block, { REDIS_URL: redis.url });
  });
});

describeWith(CHROMIUM, 'Chromium', 'examples for pages', () => {
  let browser;
  let site;
  beforeAll(async () => {
    [browser, site] = await Promise.all([
      chromium.launch({ executablePath: CHROMIUM, args: QUIET_FLAGS }),
      serveSite(),
    ]);
  });
  afterAll(async () => {
    site?.close();
    await browser?.close();
  });

  async function open(html) {
    const page = await browser.newPage();
    const errors = [];
    page
      .on('pageerror', (error) => errors.push(error))
      .on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    onTestFinished(() => page.close().then(() => expect(errors).toEqual([])));
    await page.goto(site.page({ html }));
    return page;
  }

  it.each(BLOCKS.filter(({ language }) => language === 'html'))(
    '$title keeps changing its output',
    async ({ code }) => {
      const page = await open(code);
      const seen = new Set();
      await until(async () => seen.add(await page.textContent('output')).size > 2);
    },
  );
});
