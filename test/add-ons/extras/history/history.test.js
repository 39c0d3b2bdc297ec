import { describe, expect, it } from 'vitest';
import { history } from '../../../../src/add-ons/extras/index.js';
import { captureConsole, EPOCH, fail, heapUsed, never, noop, setup } from '../../../support/setup.js';

async function begin(options) {
  const made = setup();
  made.timer.on('taskError', noop);
  return { ...made, past: await history(made.timer, options) };
}
const outcomesOf = (entries) => entries.map(({ outcome, startedAt }) => `${outcome} at ${startedAt - EPOCH}`);

it('gives the runs of a task, newest first', async () => {
  const { timer, clock, add, wait, past } = await begin();
  const error = Object.assign(new TypeError('no route'), { code: 'ENETUNREACH' });
  const steps = [
    () => wait(30),
    () => Promise.reject(error),
    () => Promise.reject(error),
    (signal) => wait(900, signal),
  ];
  add({ every: 1000, retry: { times: 1, delay: 50 }, callback: ({ signal }) => steps.shift()(signal) });
  timer.start();
  await clock.advance(3010);
  await timer.shutdown();
  const at = (ms) => ({ scheduledAt: EPOCH + ms, startedAt: EPOCH + ms });
  const kept = { name: 'TypeError', message: 'no route', code: 'ENETUNREACH', stack: error.stack };
  expect(past.of('a')).toStrictEqual([
    { outcome: 'aborted', ...at(3000), duration: 10, attempt: 1 },
    { outcome: 'failed', ...at(2000), duration: 50, attempt: 2, error: kept },
    { outcome: 'succeeded', ...at(1000), duration: 30, attempt: 1 },
  ]);
  past.of('a')[1].error.message = 'changed by the caller';
  expect([past.of('a')[1].error, past.of('unknown')]).toEqual([kept, []]);
});

it('gives the last failure after the runs that it keeps, until there is a newer one', async () => {
  const { timer, clock, add, past } = await begin({ keep: '2' });
  add({ callback: ({ run }) => [1, 2, 7].includes(run.number) && fail() });
  timer.start();
  await clock.advance(600);
  expect(outcomesOf(past.of('a'))).toEqual(['succeeded at 600', 'succeeded at 500', 'failed at 200']);
  await clock.advance(100);
  expect(outcomesOf(past.of('a'))).toEqual(['failed at 700', 'succeeded at 600']);
});

it('makes one entry of a stretch of skips with one reason', async () => {
  const { timer, clock, add, past } = await begin();
  add({ when: () => clock.now() > 300, callback: never });
  timer.start();
  await clock.advance(900);
  const skipped = { outcome: 'skipped', duration: 0, attempt: 0 };
  expect(past.of('a')).toEqual([
    { ...skipped, reason: 'overlap', count: 5, scheduledAt: EPOCH + 500, startedAt: EPOCH + 900 },
    { ...skipped, reason: 'condition', count: 3, scheduledAt: EPOCH + 100, startedAt: EPOCH + 300 },
  ]);
});

it.each([
  ['text', 'no', { name: 'Error', message: 'no' }],
  ['an object', { message: 'no', code: 7, stack: {} }, { name: 'Error', message: 'no', code: 7 }],
  [
    'an error with causes',
    { message: 'fetch failed', cause: new AggregateError([new Error('no IPv6'), new Error('no IPv4')]) },
    { name: 'Error', message: 'fetch failed: no IPv6; no IPv4' },
  ],
  ['a reply', { status: 500, error: 'bad', token: 'secret' }, { name: 'Error', message: 'status: 500, error: bad' }],
  ['long text with emoji', '😀'.repeat(501), { name: 'Error', message: `${'😀'.repeat(498)}...` }],
  ['an error that names its cause', { message: 'no (why)', cause: 'why' }, { name: 'Error', message: 'no (why)' }],
  ['what cannot be read', new Proxy({}, { get: fail }), { name: 'Error', message: 'an error that cannot be shown' }],
  [
    'long text',
    { message: 'm'.repeat(1001), stack: 's'.repeat(4001) },
    { name: 'Error', message: `${'m'.repeat(997)}...`, stack: `${'s'.repeat(3997)}...` },
  ],
])('keeps a throw of %s as plain data', async (_, thrown, error) => {
  const { add, past } = await begin();
  await add({ callback: () => Promise.reject(thrown) }).runNow();
  expect(past.of('a').map((entry) => entry.error)).toStrictEqual([error]);
});

it('counts a timeout as a failure, and leaves a failure unheard', async () => {
  const errors = captureConsole('error');
  const { timer, clock, add } = setup();
  const past = await history(timer);
  add({ timeout: 50, callback: never });
  timer.start();
  await clock.advance(150);
  expect(past.of('a')).toMatchObject([{ outcome: 'failed', duration: 50, error: { code: 'TIMEOUT' } }]);
  expect(errors).toHaveLength(1);
});

it('outlives a task, but does not pass to another task with a made-up id', async () => {
  const { timer, clock, add, past } = await begin();
  add();
  const { id } = timer.add(noop).tasks[1];
  timer.start();
  await clock.advance(100);
  expect(past.of(id)).toHaveLength(1);
  expect(timer.reset().add(noop).tasks[0].id).toBe(id);
  expect([past.of('a').length, past.of(id).length]).toEqual([1, 0]);
});

it('ends with close()', async () => {
  const { add, past } = await begin();
  const task = add();
  await task.runNow();
  await past.close();
  await task.runNow();
  expect(past.of('a')).toHaveLength(1);
});

it('refuses bad arguments', async () => {
  const { timer } = setup();
  await expect(history({})).rejects.toThrow('history: timer is {}, but must be a TaskTimer.');
  await expect(history(timer, { keep: 0 })).rejects.toThrow(
    'history: keep is 0, but must be a whole number from 1 up.',
  );
  await expect(history(timer, { storage: 'state.json' })).rejects.toThrow(/must be an object with getItem/);
  await expect(history(timer, { storag: {} })).rejects.toThrow(/Did you mean "storage"/);
});

describe('bounds', () => {
  it('forget the tasks that left the timer longest ago', async () => {
    const { timer, clock, add, past } = await begin();
    await add({ id: 'stays' }).runNow();
    for (let id = 1; id <= 2002; id++) {
      await clock.advance(1);
      await add({ id }).runNow();
      timer.remove(`${id}`);
    }
    expect(['stays', 1, 1001, 1002, 2002].map((id) => past.of(id).length)).toEqual([1, 0, 0, 1, 1]);
  });

  it.each([
    [200, [300, 300], [true, true]],
    [201, [300, 200], [true, false]],
  ])('with %i tasks, older errors have so much of their message and stack', async (count, lengths, stacks) => {
    const { timer, clock, add, past } = await begin();
    for (let id = 1; id <= count; id++) add({ id, callback: () => fail('m'.repeat(300)) });
    timer.start();
    await clock.advance(200);
    const errors = past.of('1').map(({ error }) => error);
    expect([errors.map(({ message }) => message.length), errors.map((each) => 'stack' in each)]).toEqual([
      lengths,
      stacks,
    ]);
  });

  it('hold no part of a huge message', async () => {
    const { add, past } = await begin();
    const task = add({ callback: ({ run }) => run.number <= 10 && fail(Buffer.alloc(1e6, run.number).latin1Slice()) });
    const before = heapUsed();
    for (let count = 0; count <= 10; count++) await task.runNow();
    task.runs.length = 0;
    expect(heapUsed() - before).toBeLessThan(3e6);
    expect(past.of('a')).toHaveLength(11);
  });
});
