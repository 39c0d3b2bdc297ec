import { beforeAll, expect, it } from 'vitest';
import { run } from '../support/machine.js';
import { describeWithRelease, installRelease } from '../support/release.js';

describeWithRelease('the release that other suites compare with', () => {
  let release;
  beforeAll(async () => {
    [release] = await Promise.all([installRelease(), installRelease()]);
  });

  it.each(['ESM', 'CJS'])('loads as %s, with one core for all its entries', async (format) => {
    const old = await release.load(format, 'tickwell', 'tickwell/cron', 'tickwell/remote', 'tickwell/fleet');
    expect(() => old.cron('nonsense')).toThrow(old.TaskTimerError);
    expect(old).toMatchObject({ expose: expect.any(Function), joinFleet: expect.any(Function) });
    expect(old).not.toHaveProperty('Ticker');
  });

  it('is what a program in its folder gets, and finds its peers', async () => {
    const code = `console.log(require.resolve('tickwell')); for (const peer of ['ws', 'bullmq', 'ioredis']) require.resolve(peer);`;
    const printed = await run(process.execPath, ['--eval', code], { cwd: release.folder });
    expect(printed.trim()).toBe(`${release.folder}/node_modules/tickwell/dist/index.cjs`);
  });
});
