import { expect, it } from 'vitest';
import { cron } from '../../../../src/add-ons/cron/index.js';
import { history, persist } from '../../../../src/add-ons/extras/index.js';
import { EPOCH, fail, HOUR, never, noop, setup } from '../../../support/setup.js';
import { memoryStorage, recordsIn } from './support.js';

/** An app on one storage. A callback that calls `kill` ends its process there and then: nothing more is stored or run. */
function makeApp(tasksWith, { writeTime } = {}) {
  const storage = memoryStorage();
  const calls = [];
  const errors = [];
  async function live(hour, { setItem = storage.setItem.bind(storage), length = '30s', ...timerOptions } = {}) {
    const life = setup({ interval: 1000, wallTime: EPOCH + hour * HOUR, ...timerOptions });
    let isDead = false;
    const kill = () => {
      isDead = true;
      return never();
    };
    life.timer.on('error', ({ error }) => isDead || errors.push(error));
    const write = (...item) => isDead || setItem(...item);
    const writeSlowly = (...item) => life.wait(writeTime).then(() => write(...item));
    await persist(life.timer, { getItem: storage.getItem, setItem: writeTime ? writeSlowly : write });
    const past = await history(life.timer);
    for (const { id = 'a', callback = noop, ...options } of tasksWith({ ...life, kill })) {
      life.add({ id, ...options, callback: (task) => (isDead ? never() : calls.push(id) && callback(task)) });
    }
    life.timer.start();
    await life.clock.advance(length);
    return { ...life, isDead, past };
  }
  /** Starts it at an hour, and again a minute after each death. Gives how often it died. */
  async function supervise(hour) {
    let deaths = 0;
    while (deaths < 20 && (await live(hour + deaths / 60)).isDead) deaths++;
    return deaths;
  }
  return { storage, calls, errors, live, supervise };
}

const NIGHTLY = { schedule: cron('0 3 * * *', { timezone: 'UTC' }) };

it.each([
  NIGHTLY,
  { ...NIGHTLY, retry: 3 },
  { every: '4h' },
  { cooldown: '4h' },
  { tickInterval: 4 * 3600 },
  { delay: '4h' },
  { at: EPOCH + 4 * HOUR },
])('a run that kills its process is given up after five tries, for good: %#', async (options) => {
  const { live, supervise, errors } = makeApp(({ kill }) => [{ ...options, callback: kill }]);
  await live(0);
  expect([await supervise(5), await supervise(6)]).toEqual([5, 0]);
  const message =
    /^Task "a": the run for 2027-02-01T0.* is given up, since the process has died during 5 tries of it\.$/;
  expect(errors).toMatchObject([{ code: 'PROCESS_FAILED', message: expect.stringMatching(message) }]);
});

it.each([
  { every: '4h', delay: 0 },
  { cooldown: '4h', delay: 0 },
  { delay: 0 },
  { at: EPOCH - HOUR },
  { every: '4h', lastRunAt: EPOCH - 5 * HOUR },
  { ...NIGHTLY, lastRunAt: '2020-01-01' },
])('a first run that kills its process before a slow storage has its record is given up too: %#', async (options) => {
  const { supervise, errors } = makeApp(({ kill }) => [{ ...options, callback: kill }], { writeTime: 2000 });
  expect([await supervise(0), await supervise(1), errors.length]).toEqual([5, 0, 1]);
});

it('a run that is given up is a failure in the history', async () => {
  const { live } = makeApp(({ kill }) => [{ at: EPOCH - HOUR, callback: kill }]);
  for (let hour = 0; hour < 5; hour++) await live(hour);
  const { past } = await live(5);
  expect(past.of('a')).toMatchObject([{ outcome: 'failed', error: { code: 'PROCESS_FAILED' } }]);
});

it('the next run has five tries of its own, also within a catch-up', async () => {
  const { live, supervise, errors } = makeApp(({ kill }) => [
    { ...NIGHTLY, catchUp: 'all', callback: ({ run }) => run.scheduledAt > EPOCH + 24 * HOUR && kill() },
  ]);
  await live(0);
  expect([await supervise(53), errors.length]).toEqual([10, 2]);
});

it('a lead run is given up too, and its first try is not held up', async () => {
  const { supervise, errors } = makeApp(({ kill, wait }) => [
    { every: '4h', lead: true, callback: () => wait(100).then(kill) },
  ]);
  expect([await supervise(0), errors.length]).toEqual([5, 1]);

  const { timer, add } = setup();
  await persist(timer, memoryStorage());
  const task = add({ lead: true });
  timer.start();
  expect(task.starts).toEqual([0]);
});

it.each([
  ['before', ['other', 'killer']],
  ['after', ['killer', 'other']],
])('a task that is due %s the killer is not given up with it', async (_, ids) => {
  const finished = [];
  const { live, supervise, errors } = makeApp(({ kill, wait }) => {
    const callbacks = { killer: kill, other: () => wait(2000).then(() => finished.push('other')) };
    return ids.map((id) => ({ id, ...NIGHTLY, callback: callbacks[id] }));
  });
  await live(0);
  expect(await supervise(5)).toBe(5);
  expect(errors.map(({ message }) => message.split(':')[0])).toEqual(['Task "killer"']);
  expect(finished).toContain('other');
});

it('a process that exits soon after the run has ended did not die of it', async () => {
  const { live, calls, errors } = makeApp(({ kill, wait }) => [
    { every: '24h', lead: true, callback: () => wait(10).then(() => void wait(10).then(kill)) },
  ]);
  for (let hour = 0; hour < 8; hour++) await live(hour);
  expect([calls.length, errors]).toEqual([8, []]);
});

it('a shutdown is no try, and nor is a crash while the run waits', async () => {
  const { live, calls, errors } = makeApp(({ wait }) => [
    { id: 'slow', ...NIGHTLY, callback: ({ signal }) => wait(HOUR, signal) },
  ]);
  await live(0);
  for (let hour = 5; hour < 13; hour++) await (await live(hour)).timer.shutdown();
  expect([calls.length, errors]).toEqual([8, []]);

  const blocked = makeApp(() => [{ id: 'ahead', every: '24h', lead: true, callback: never }, { ...NIGHTLY }]);
  await blocked.live(0);
  for (let hour = 5; hour < 9; hour++) await blocked.live(hour, { concurrency: 1 });
  expect(recordsIn(blocked.storage).map(({ tries }) => tries)).toEqual([5, 1]);
});

it('a shutdown before the run has begun is no try', async () => {
  const storage = memoryStorage();
  const { timer, add } = setup();
  await persist(timer, storage);
  add({ at: EPOCH - HOUR });
  await timer.start().shutdown();
  expect(recordsIn(storage)).toEqual([{ id: 'a', cadence: expect.any(String), runs: 0, dueAt: EPOCH - HOUR }]);
});

it('a shutdown does not wait for a write for each run that waits its turn', async () => {
  const tasks = ({ wait }) =>
    Array.from({ length: 50 }, (_, id) => ({ id: `${id}`, ...NIGHTLY, callback: ({ signal }) => wait(HOUR, signal) }));
  const { live, storage } = makeApp(tasks, { writeTime: 500 });
  for (const hour of [0, 5, 6]) await live(hour);
  const { timer, clock } = await live(7, { length: '2s' });
  const ended = timer.shutdown().then(() => clock.now());
  await clock.advance('20s');
  expect(await ended).toBe(2500);
  expect(new Set(recordsIn(storage).map(({ tries }) => tries))).toEqual(new Set([2]));
});

it('one write serves all the runs of a start, even if they go one by one', async () => {
  const { live, calls, storage } = makeApp(() => Array.from({ length: 50 }, (_, id) => ({ id: `${id}`, ...NIGHTLY })));
  await live(0);
  storage.writes = 0;
  await live(5, { concurrency: 1 });
  expect([calls.length, storage.writes, recordsIn(storage).some(({ tries }) => tries)]).toEqual([50, 2, false]);
});

it.each([
  ['fails', fail, 0],
  ['gets no answer', never, 5000],
])('a write that %s does not keep the run from being made up', async (_, setItem, start) => {
  const { live } = makeApp(() => [NIGHTLY]);
  await live(0);
  const { timer } = await live(5, { setItem });
  expect(timer.get('a').starts).toEqual([start]);
});
