// What release 8d429db stored opens whole, and one can go back to that release.
import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import * as cron from '../../../../src/add-ons/cron/index.js';
import * as extras from '../../../../src/add-ons/extras/index.js';
import { fileStorage } from '../../../../src/add-ons/node/file-storage.js';
import { ManualClock } from '../../../../src/add-ons/testing/index.js';
import { TaskTimer } from '../../../../src/index.js';
import { makeFolder } from '../../../support/machine.js';
import { describeWithRelease, installRelease } from '../../../support/release.js';
import { captureConsole, never } from '../../../support/setup.js';
import { ENTRIES, runService } from './fixtures/service.js';
import { memoryStorage, recordsIn } from './support.js';

const current = { TaskTimer, ManualClock, ...cron, ...extras };
const FIXTURE = new URL('fixtures/version-1.json', import.meta.url);

const MISSED = 'every range cooldown ticks startDate delay at cron offset repeat own jitter'.split(' ');
/** The runs from hour 10 to 11, of a service that ended at hour 2. */
const AFTER_THE_OUTAGE = { ...Object.fromEntries(MISSED.map((id) => [id, [10]])), catchUp: [10, 10, 10], later: [11] };

function newFile() {
  const folder = makeFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return join(folder, 'state.json');
}

/** What a file holds, in a storage that keeps up with a manual clock. */
const inMemory = async (storage) => memoryStorage({ tickwell: await storage.getItem('tickwell') });

it('makes up every missed run in a file that the release wrote, also of a respelt pattern', async () => {
  const changes = { cron: { schedule: cron.cron('0 4 * * *', { timezone: 'Europe/Paris' }) } };
  const { timer, hours } = await runService(current, await inMemory(fileStorage(FIXTURE)), 10, 11, { changes });
  expect([hours, timer.get('limited').currentRuns]).toEqual([AFTER_THE_OUTAGE, 2]);
});

it('writes the same file as the release did, but for the minor version', async () => {
  const file = newFile();
  await (await runService(current, fileStorage(file), 0, 2)).timer.shutdown();
  const expected = JSON.parse(readFileSync(FIXTURE, 'utf8'));
  expected.items.tickwell = expected.items.tickwell.replace('"version":1,', '"version":1,"minor":1,');
  expect(JSON.parse(readFileSync(file, 'utf8'))).toEqual(expected);
});

describeWithRelease('release 8d429db', () => {
  let release;
  beforeAll(async () => {
    release = await (await installRelease('8d429db')).load('ESM', ...ENTRIES);
  }, 120_000);

  it('takes over a file with tries and a history, and hands it back', async () => {
    captureConsole('warn');
    const file = newFile();
    copyFileSync(FIXTURE, file);
    const crashed = await inMemory(fileStorage(file));
    const { timer } = await runService(current, crashed, 9.5, 9.75, { callback: never });
    expect(recordsIn(crashed).filter(({ tries }) => tries === 1)).toHaveLength(MISSED.length + 1);
    await fileStorage(file).setItem('tickwell', crashed.items.tickwell);
    const past = await extras.history(timer, { storage: fileStorage(file) });
    await timer
      .add({ id: 'manual', callback() {} })
      .get('manual')
      .runNow();
    await past.close();

    const back = await runService(release, release.fileStorage(file), 10, 11);
    await back.timer.shutdown();
    expect(back.hours).toEqual(AFTER_THE_OUTAGE);

    const again = await runService(current, await inMemory(fileStorage(file)), 11, 12);
    expect(again.hours).toEqual({ catchUp: [12] });
    expect((await extras.history(again.timer, { storage: fileStorage(file) })).of('manual')).toEqual(past.of('manual'));
  });
});
