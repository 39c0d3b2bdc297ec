// What was written for a release keeps working. The suites of the add-ons hold their protocols and stored formats.
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { BLOCKS, blocksIn, filesOf, read } from '../docs/manual.js';
import { ROOT, run, start, until, writeFiles } from '../support/machine.js';
import { installPacked } from '../support/package.js';
import { describeWithRelease, installRelease, RELEASES } from '../support/release.js';

const isProgramWithoutRedis = ({ language, code, file }) => language === 'js' && !file && !code.includes('joinFleet');

/** The tests of today's manual run such an example. */
const isStillInManual = ({ code, output }) => BLOCKS.some((block) => block.code === code && block.output === output);

async function startOfOutput({ code, output }, cwd) {
  const child = start(process.execPath, ['example.mjs'], { cwd: writeFiles(cwd, { 'example.mjs': code }) });
  try {
    await until(() => child.output.length >= output.length || child.stdout.closed);
    return child.output.slice(0, output.length);
  } finally {
    child.kill('SIGKILL');
    await child.ended;
  }
}

describeWithRelease('the releases', () => {
  describe.each(RELEASES)('%s', (commit) => {
    let release;
    let packed;
    beforeAll(async () => {
      const peers = ['ws@8', 'bullmq@6', 'ioredis@6'];
      [release, packed] = await Promise.all([installRelease(commit), installPacked(...peers), installRelease(commit)]);
    });
    afterAll(() => packed?.remove());

    it.each(['ESM', 'CJS'])('loads as %s, with one core for all its entries', async (format) => {
      const old = await release.load(format, 'tickwell', 'tickwell/cron', 'tickwell/remote', 'tickwell/fleet');
      expect(() => old.cron('nonsense')).toThrow(old.TaskTimerError);
      expect(old).toMatchObject({ expose: expect.any(Function), joinFleet: expect.any(Function) });
      expect('Ticker' in old).toBe(commit !== '696d7ec');
      expect(await release.load(format, 'tickwell/extras')).not.toHaveProperty('history');
    });

    it('is what a program in its folder gets, and finds its peers', async () => {
      const code = `console.log(require.resolve('tickwell')); for (const peer of ['ws', 'bullmq', 'ioredis']) require.resolve(peer);`;
      const printed = await run(process.execPath, ['--eval', code], { cwd: release.folder });
      expect(printed.trim()).toBe(`${release.folder}/node_modules/tickwell/dist/index.cjs`);
    });

    it('has a manual whose examples print the same today', { timeout: 300_000 }, async () => {
      const blocks = blocksIn(release.source);
      const programs = blocks.filter(isProgramWithoutRedis);
      expect(programs.length).toBeGreaterThan(10);
      writeFiles(packed.folder, filesOf(blocks));
      for (const program of programs.filter((each) => !isStillInManual(each))) {
        expect.soft(await startOfOutput(program, packed.folder), program.title).toBe(program.output);
      }
    });

    it('has a typed program that compiles today', async () => {
      // What the release refused may be admitted since.
      const typed = read('test/package/types.txt', release.source).replace(/^\/\/ @ts-expect-error.*\n.*/gm, '');
      writeFiles(packed.folder, { 'types.mts': typed });
      const flags = ['--strict', '--noEmit', '--module', 'node16', '--target', 'es2022', 'types.mts'];
      const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
      expect(await run(process.execPath, [tsc, ...flags], { cwd: packed.folder })).toBe('');
    });
  });
});
