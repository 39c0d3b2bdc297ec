import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run, writeFiles } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { installPacked, program } from '../../support/package.js';
import { REDIS, startRedis } from '../../support/redis.js';
import { serversFor } from './processes.js';

const ONE_RUN = `
  const timer = new (await load('tickwell')).TaskTimer().start();
  try {
    const fleet = await (await load('tickwell/fleet')).joinFleet(timer, { name: 'x', connection: process.argv[2] });
    await new Promise((resolve) => fleet.add({ id: process.argv[1], every: 50, callback: () => resolve() }));
    await fleet.close();
    console.log('It ran.');
  } catch (error) {
    console.log(error.code, error.message);
  }
  timer.stop();`;

const tooOld = (needed, install) =>
  `MISSING_PEER tickwell/fleet needs ${needed}, and the installed one is older. Run: npm install ${install}\n`;

describeWith(REDIS, 'redis-server', "the fleet's peers never block an install", () => {
  it.for([
    ['bullmq@6 ioredis@5', 'It ran.\n'],
    ['bullmq@5 ioredis@4', tooOld('bullmq 6', 'bullmq@6')],
  ])('and are checked on use: %s', { timeout: 120_000 }, async ([peers, expected], context) => {
    const [redis, { folder }] = await Promise.all([
      serversFor(context, startRedis()),
      serversFor(context, installPacked(...peers.split(' '))),
    ]);
    for (const format of ['ESM', 'CJS']) {
      const [file, code] = program(format, ONE_RUN);
      expect(await run(process.execPath, [file, redis.url], { cwd: writeFiles(folder, { [file]: code }) })).toBe(
        expected,
      );
    }
  });

  it('and a major version of BullMQ that has not been tested is refused', async (context) => {
    const [redis, { folder }] = await Promise.all([
      serversFor(context, startRedis()),
      serversFor(context, installPacked('bullmq@6', 'ioredis@5')),
    ]);
    const version = join(folder, 'node_modules/bullmq/dist/cjs/version.js');
    writeFileSync(version, readFileSync(version, 'utf8').replace(/'6\.[\d.]+'/, "'7.0.0'"));
    const [file, code] = program('ESM', ONE_RUN);
    expect(await run(process.execPath, [file, redis.url], { cwd: writeFiles(folder, { [file]: code }) })).toBe(
      'MISSING_PEER tickwell/fleet needs bullmq 6, and the installed one is 7, which it has not been tested with. Run: npm install bullmq@6\n',
    );
  });
});
