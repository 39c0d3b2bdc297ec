import { describe, expect, it } from 'vitest';
import { history, persist } from '../../../../src/add-ons/extras/index.js';
import { captureConsole, captureUncaught, EPOCH, fail, never, noop, setup } from '../../../support/setup.js';
import { memoryStorage } from '../persist/support.js';

const KEY = 'tickwell-history';
const stored = (tasks, version = 1) => JSON.stringify({ format: KEY, version, tasks });
const tasksIn = (storage) => JSON.parse(storage.items[KEY]).tasks;
const OLD_RUN = ['succeeded', EPOCH - 500, 2, 30, 1];

async function begin(storage, options) {
  const made = setup({ watch: ['error'] });
  made.timer.on('taskError', noop);
  return { ...made, past: await history(made.timer, { storage, ...options }) };
}

// These are users' data. A change here needs a new version.
it('has version 1, and outlives a restart beside persist', async () => {
  const storage = memoryStorage();
  const { timer, clock, add, wait, past } = await begin(storage);
  await persist(timer, storage);
  const steps = [() => wait(20), () => Promise.reject({ message: 'no', code: 7 }), (signal) => wait(900, signal)];
  add({ callback: ({ signal }) => steps.shift()(signal) });
  timer.add(noop).start();
  await clock.advance(550);
  await timer.shutdown();
  const runs = [
    ['aborted', EPOCH + 300, 0, 250, 1],
    ['skipped', EPOCH + 400, 100, 'overlap', 2],
    ['failed', EPOCH + 200, 0, 0, 1, { name: 'Error', message: 'no', code: 7 }],
    ['succeeded', EPOCH + 100, 0, 20, 1],
  ];
  expect(storage.items[KEY]).toBe(stored([{ id: 'a', runs }]));

  const { writes } = storage;
  const [aborted, , failed] = past.of('a');
  expect((await begin(storage)).past.of('a')).toEqual(past.of('a'));
  expect((await begin(storage, { keep: 1 })).past.of('a')).toEqual([aborted, failed]);
  expect(storage.writes).toBe(writes);
});

it('keeps the histories of two timers under one key', async () => {
  const storage = memoryStorage({ [KEY]: stored(['a', 'b'].map((id) => ({ id, runs: [OLD_RUN] }))) });
  const [first, second] = [await begin(storage), await begin(storage)];
  await first.add({ id: 'a' }).runNow();
  await second.add({ id: 'b' }).runNow();
  await Promise.all([first.past.close(), second.past.close()]);
  expect(tasksIn(storage).map(({ runs }) => runs.length)).toEqual([2, 2]);
});

it('lets no tasks that have left pile up in the storage, but gives them ten minutes to be added', async () => {
  const old = Array.from({ length: 2001 }, (_, id) => ({ id: `${id}`, runs: [['succeeded', id, 0, 0, 1]] }));
  const storage = memoryStorage({ [KEY]: stored(old) });
  const { add, clock, past } = await begin(storage);
  const task = add();
  await task.runNow();
  await clock.advance('10m');
  expect([tasksIn(storage).length, past.of('0').length]).toEqual([2002, 1]);

  await task.runNow();
  await past.close();
  expect(tasksIn(storage).map(({ id }) => id)).toEqual([...old.slice(-1000).map(({ id }) => id), 'a']);
});

it('writes seldom for 10,000 busy tasks', async () => {
  const storage = memoryStorage();
  const { timer, clock } = await begin(storage);
  timer.add(Array.from({ length: 10_000 }, (_, id) => ({ id: `job ${id}`, callback: noop }))).start();
  await clock.advance(1000);
  expect(storage.writes).toBe(2);
  await timer.shutdown();
  expect(tasksIn(storage).filter(({ runs }) => runs.length === 10)).toHaveLength(10_000);
});

describe('trouble with the storage stops no run', () => {
  it.each([
    ['', /it is empty/],
    [stored([]).slice(0, -2), /it is damaged, or is not JSON/],
    ['{"format":"tickwell-tasks"}', /not written by history/],
    [stored([], 2), /has version 2/],
    [stored([{ id: 'a', runs: [null] }]), /tasks\[0\].runs is \[null\]/],
    [stored([{ id: 'a', runs: [['failed', 0, 0, 0, 1]] }]), /tasks\[0\].runs is/],
  ])('%j is reported once, and left alone until it is deleted', async (text, cause) => {
    const storage = memoryStorage({ [KEY]: text });
    const { timer, clock, add, log, past } = await begin(storage);
    add({ every: '10s' });
    timer.start();
    await clock.advance('1m');
    expect([log, past.of('a').length, storage.writes]).toEqual([['error LOAD_FAILED at 0'], 6, 0]);
    const errors = captureConsole('error');
    await history(setup().timer, { storage });
    expect(errors[0][0].message).toMatch(cause);

    delete storage.items[KEY];
    await timer.shutdown();
    expect(tasksIn(storage)[0].runs).toHaveLength(6);
  });

  it('even with rethrow', async () => {
    const [uncaught, logged] = [captureUncaught(), captureConsole('error')];
    const { timer, clock } = setup({ rethrow: true });
    await history(timer, { storage: { getItem: fail, setItem: noop } });
    await clock.advance(0);
    expect([uncaught.length, logged.length]).toEqual([0, 1]);
  });

  it.each([
    ['fails', fail],
    ['gets no answer', never],
  ])('and the stored runs are not lost if the first read %s', async (_, firstRead) => {
    const storage = memoryStorage({ [KEY]: stored([{ id: 'a', runs: [OLD_RUN] }]) });
    const { getItem } = storage;
    const { timer, clock, add, log } = setup({ watch: ['error'] });
    storage.getItem = firstRead;
    const [past] = await Promise.all([history(timer, { storage }), clock.advance('5s')]);
    storage.getItem = getItem;
    await add().runNow();
    await past.close();
    expect([log.length, past.of('a').length]).toEqual([1, 2]);
    expect(tasksIn(storage)[0].runs).toEqual([['succeeded', EPOCH + 5000, 0, 0, 1], OLD_RUN]);
  });
});
