import { describe, expect, it } from 'vitest';
import { cron, repeat } from '../../../../src/add-ons/cron/index.js';
import { persist } from '../../../../src/add-ons/extras/index.js';
import { EPOCH, fail, never, noop, setup } from '../../../support/setup.js';
import { memoryStorage, recordsIn } from './support.js';

const stored = (tasks, version = 1) => JSON.stringify({ format: 'tickwell-tasks', version, minor: 1, tasks });

describe('the format', () => {
  // These are users' data. A change here needs a new version.
  const VERSION_1 = [
    [{ every: '1h' }, { cadence: 'every 3600000', runs: 0, dueAt: EPOCH + 3_600_000 }],
    [{ cooldown: { min: 300, max: 400 } }, { cadence: 'cooldown 300..400', runs: 0, dueAt: EPOCH + 300 }],
    [{ tickInterval: 2 }, { cadence: 'tickInterval 2, interval 100', runs: 1, dueAt: EPOCH + 400 }],
    [
      { every: 500, enabled: false },
      { cadence: 'every 500', runs: 0, dueAt: EPOCH + 500, disabled: true },
    ],
    [{ delay: 100 }, { cadence: 'delay 100', runs: 1, completed: true }],
    [{ at: EPOCH }, { cadence: 'at 2027-02-01T00:00:00.000Z', runs: 1, completed: true }],
    [
      { rate: 10, totalRuns: 1 },
      { cadence: 'rate 10', runs: 1, completed: true, limits: 'totalRuns 1' },
    ],
    [
      { every: 500, startDate: EPOCH + 900 },
      { cadence: 'every 500, startDate 2027-02-01T00:00:00.900Z', runs: 0, dueAt: EPOCH + 900 },
    ],
    [
      { schedule: cron('0 3 * * *', { timezone: 'Europe/Paris' }) },
      { cadence: 'cron 0 3 * * *, timezone Europe/Paris', runs: 0, dueAt: EPOCH + 7_200_000 },
    ],
    [
      { schedule: repeat('1s', { from: EPOCH }) },
      { cadence: `repeat 1000, from ${EPOCH}`, runs: 0, dueAt: EPOCH + 1000 },
    ],
    [
      { schedule: { description: 'soon', next: () => EPOCH + 999 } },
      { cadence: 'schedule soon', runs: 0, dueAt: EPOCH + 999 },
    ],
  ];

  it.each(VERSION_1)('has version 1 for %o', async (options, record) => {
    const { timer, clock, add } = setup({ random: () => 0 });
    const storage = memoryStorage();
    await persist(timer, storage);
    add(options);
    timer.start();
    await clock.advance(250);
    expect(storage.items).toEqual({ tickwell: stored([{ id: 'a', ...record }]) });
  });

  const record = { id: 'a', cadence: 'every 1000', runs: 1 };
  it.each([
    ['', /it is empty/],
    [stored([record]).slice(0, -5), /it is damaged, or is not JSON/],
    ['null', /not written by persist/],
    ['{"theme":"dark"}', /not written by persist/],
    [stored([], 2), /has version 2, but this tickwell reads version 1/],
    [stored({}), /"tasks" is not a list/],
    [stored([record, null]), /tasks\[1\] is null/],
    [stored([{ ...record, id: 1 }]), /tasks\[0\].id is 1/],
    [stored([{ ...record, runs: -1 }]), /tasks\[0\].runs is -1/],
    [stored([{ ...record, dueAt: 'soon' }]), /tasks\[0\].dueAt is "soon"/],
    [stored([{ ...record, completed: 'no' }]), /tasks\[0\].completed is "no"/],
    [stored([record, record]), /has the task "a" twice/],
  ])('refuses %j, and changes nothing', async (text, cause) => {
    const { timer, clock, add } = setup();
    const storage = memoryStorage({ jobs: text });
    const task = add({ every: 1000 });
    const error = await persist(timer, storage, { key: 'jobs' }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'LOAD_FAILED', message: expect.stringMatching(cause) });
    expect([error.message.startsWith('persist: cannot load the key "jobs": '), task.currentRuns]).toEqual([true, 0]);
    timer.start();
    await clock.advance(2000);
    await timer.shutdown();
    expect(storage.writes).toBe(0);
  });
});

it('refuses bad arguments, and a storage that cannot be read', async () => {
  const { timer } = setup();
  await expect(persist({}, memoryStorage())).rejects.toThrow('persist: timer is {}, but must be a TaskTimer.');
  await expect(persist(timer, 'state.json')).rejects.toThrow(/must be an object with getItem\(\), setItem\(\)/);
  await expect(persist(timer, memoryStorage(), { key: '' })).rejects.toThrow(/persist: key is ""/);
  await expect(persist(timer, { getItem: fail, setItem: noop })).rejects.toMatchObject({ code: 'LOAD_FAILED' });
});

describe('writes', () => {
  async function begin(storage = memoryStorage()) {
    const made = setup({ watch: ['error'] });
    return { ...made, storage, persistence: await persist(made.timer, storage) };
  }

  it('are few for 10,000 busy tasks', async () => {
    const { timer, clock, storage } = await begin();
    timer.interval = 400;
    timer.add(Array.from({ length: 10_000 }, (_, index) => ({ id: `job ${index}`, callback: noop }))).start();
    await clock.advance(2000);
    expect(storage.writes).toBe(3);
    await timer.shutdown();
    expect(recordsIn(storage).filter(({ runs }) => runs === 5)).toHaveLength(10_000);
  });

  it('come at once after a quiet time, at most 4 times a second, and not while nothing changes', async () => {
    const { timer, clock, add, storage, host } = await begin();
    const task = add({ every: '1m' });
    timer.start();
    await clock.advance('1m');
    expect([storage.writes, recordsIn(storage)[0].runs]).toEqual([2, 1]);
    task.update({ every: 100 });
    await clock.advance('10s');
    expect(storage.writes).toBe(42);
    await timer.shutdown();
    expect(host.pending).toBe(0);
  });

  it('that fail are errors, are tried again with growing waits, and stop no run', async () => {
    const storage = memoryStorage();
    const { setItem } = storage;
    const cause = Object.assign(new Error('disk full'), { code: 'ENOSPC' });
    storage.setItem = () => Promise.reject(cause);
    const { timer, clock, add, log } = await begin(storage);
    const errors = [];
    timer.on('error', ({ error }) => errors.push(error));
    const task = add({ every: '1s', totalRuns: 50 });
    timer.start();
    await clock.advance('90s');
    expect(log).toEqual([0, 1, 3, 7, 15, 31, 61].map((second) => `error ENOSPC at ${second * 1000}`));
    expect(errors[0]).toMatchObject({
      message: 'persist: cannot write the key "tickwell", and will try again: disk full',
      cause,
    });
    storage.setItem = setItem;
    await clock.advance('1s');
    expect([task.starts.length, recordsIn(storage)[0].runs]).toEqual([50, 50]);
  });

  it('that get no answer are reported once, and go on when it comes', async () => {
    const storage = memoryStorage();
    const { setItem } = storage;
    const { timer, clock, add, wait, log } = await begin(storage);
    storage.setItem = () => wait(70_000);
    add({ every: '10s' });
    timer.start();
    await clock.advance('65s');
    storage.setItem = setItem;
    await clock.advance('60s');
    expect(log).toEqual([expect.stringMatching(/the storage has not answered for 30 s.* at 30000$/)]);
    expect(recordsIn(storage)[0].runs).toBe(12);
  });

  it('that fail still delete the record of a removed task later', async () => {
    const storage = memoryStorage({ tickwell: stored([{ id: 'a', cadence: 'every 1000', runs: 1 }]) });
    const { setItem } = storage;
    storage.setItem = fail;
    const { timer, clock, add } = await begin(storage);
    timer.remove(add({ every: 1000 }));
    await clock.advance(0);
    storage.setItem = setItem;
    await clock.advance(1000);
    expect(recordsIn(storage)).toEqual([]);
  });

  it('leave alone what was damaged, or written by a newer version, in the meantime', async () => {
    const { timer, clock, add, log, storage } = await begin();
    add({ every: '1s' });
    timer.start();
    await clock.advance(500);
    storage.items.tickwell = stored([], 2);
    await clock.advance(1000);
    expect([storage.items.tickwell, log]).toEqual([stored([], 2), [expect.stringMatching(/has version 2.* at 1000/)]]);
  });

  it("keep another timer's records under the same key", async () => {
    const first = await begin();
    const second = await begin(first.storage);
    first.add({ id: 'first' });
    await first.clock.advance(0);
    second.add({ id: 'second' });
    await second.clock.advance(0);
    expect(recordsIn(first.storage).map(({ id }) => id)).toEqual(['first', 'second']);
  });

  it("keep another timer's records when both write at the same moment", async () => {
    const storage = memoryStorage();
    const [first, second] = [await begin(storage), await begin(storage)];
    first.add({ id: 'first' });
    second.add({ id: 'second' });
    await Promise.all([first.persistence.close(), second.persistence.close()]);
    expect(recordsIn(storage).map(({ id }) => id)).toEqual(['first', 'second']);
  });

  it('never overlap, and shutdown() waits for the last', async () => {
    const { timer, clock, add, note, wait, log } = setup();
    const setItem = (_key, text) => {
      note(`write of ${JSON.parse(text).tasks[0].runs} runs`);
      return wait(1000);
    };
    await persist(timer, { getItem: async () => null, setItem });
    add();
    timer.start();
    await clock.advance(500);
    timer.shutdown().then(() => note('shut down'));
    await clock.advance(5000);
    expect(log).toEqual(['write of 0 runs at 0', 'write of 5 runs at 1000', 'shut down at 2000']);
  });

  it('hold a shutdown up no longer than its timeout, and not at all if they fail', async () => {
    const hung = await begin({ getItem: noop, setItem: never });
    hung.add();
    const outcome = hung.timer.shutdown({ timeout: '1s' }).catch(({ code }) => code);
    await hung.clock.advance('1s');
    expect(await outcome).toBe('SHUTDOWN_TIMEOUT');

    const broken = await begin({ getItem: noop, setItem: () => fail('no room') });
    broken.add();
    await broken.clock.advance(100);
    await broken.timer.shutdown();
    expect(broken.log.map((line) => line.split(': ').at(-1))).toEqual(['no room at 0', 'no room at 100']);
  });

  it('end with close(), after a last one', async () => {
    const { timer, clock, add, storage, persistence } = await begin();
    const task = add();
    timer.start();
    await clock.advance(200);
    await Promise.all([persistence.close(), persistence.close()]);
    await clock.advance(800);
    timer.remove(task);
    await timer.shutdown();
    expect([task.starts.length, recordsIn(storage)[0].runs, storage.writes]).toEqual([10, 2, 2]);
  });
});
