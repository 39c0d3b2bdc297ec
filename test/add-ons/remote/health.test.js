// What a client learns of how tasks are doing, and what it can do about it.
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { history } from '../../../src/add-ons/extras/index.js';
import { until } from '../../support/machine.js';
import { DAY, fail, noop } from '../../support/setup.js';
import { connect, HELLO, open, serve, source, token } from './support.js';

const hang = () => new Promise(noop);

/** Exposes a timer that has no task yet. `at(ms)` is the date so many ms after its start. */
async function setup({ hasHistory, ...options } = {}) {
  const clock = new source.ManualClock();
  const timer = new source.TaskTimer({ interval: 100, clock }).on('taskError', noop).start();
  const past = hasHistory ? await history(timer) : undefined;
  const exposed = await source.expose(timer, { token, port: 0, history: past, ...options });
  onTestFinished(() => exposed.close());
  const origin = clock.wallTime();
  const sleep = (ms) => new Promise((resolve) => clock.sleep(ms, resolve));
  return { timer, clock, past, exposed, url: exposed.url, at: (ms) => origin + ms, sleep };
}

it('takes a number as an id, as the timer does', async () => {
  const { timer, url } = await setup({ hasHistory: true });
  timer.add({ id: 42, callback: noop });
  const client = await connect(url);
  await client.runNow(42);
  expect(await client.history(42)).toMatchObject([{ outcome: 'succeeded' }]);
});

describe.each([
  ['with', true],
  ['without', false],
])('%s a history', (_, hasHistory) => {
  it('a client that comes later learns of the last runs, also while a newer one hangs', async () => {
    const { timer, clock, url, at, sleep } = await setup({ hasHistory });
    const steps = [() => sleep(300), noop, () => fail('disk full'), hang];
    timer.add({ id: 'b', every: '1s', callback: () => steps.shift()() });
    await clock.advance(4500);
    expect((await connect(url)).healthOf('b')).toEqual({
      lastRun: { outcome: 'failed', startedAt: at(3000), duration: 0, error: 'disk full' },
      currentRun: { startedAt: at(4000), attempt: 1, period: 1000, longest: 300 },
      recent: 'fss',
    });
  });

  it('a client learns of a failure from before anything recorded it', async () => {
    const timer = new source.TaskTimer({ clock: new source.ManualClock(), silentErrors: true });
    const task = timer.add({ id: 'b', every: '1h', callback: () => fail('disk full') }).get('b');
    await task.runNow();
    const past = hasHistory ? await history(timer) : undefined;
    const exposed = await source.expose(timer, { token, port: 0, history: past });
    onTestFinished(() => exposed.close());
    const client = await connect(exposed.url);
    expect(client.healthOf('b')).toMatchObject({ lastRun: { outcome: 'failed', error: 'disk full' }, recent: 'f' });
  });

  it('a long error is cut, and shows that it was', async () => {
    const { timer, url } = await setup({ hasHistory });
    timer.add({ id: 'b', callback: () => fail('x'.repeat(201)) });
    await timer.get('b').runNow();
    expect((await connect(url)).healthOf('b').lastRun.error).toBe(`${'x'.repeat(197)}...`);
  });

  it('events keep the newest 20 outcomes up to date', async () => {
    const { timer, clock, url, at } = await setup({ hasHistory });
    timer.add({ id: 'b', callback: ({ run }) => run.number % 10 || fail('no') });
    const client = await connect(url);
    expect(client.healthOf('b')).toEqual({});
    await clock.advance(2200);
    await client.enable('b');
    expect(client.healthOf('b')).toEqual({
      lastRun: { outcome: 'succeeded', startedAt: at(2200), duration: 0 },
      recent: 'ssfsssssssssfsssssss',
    });
  });

  it('abort() gives up a run that ignores its signal, and does not retry it', async () => {
    const { timer, clock, url, at } = await setup({ hasHistory });
    timer.add({ id: 'b', every: '1s', retry: 3, callback: hang });
    await clock.advance(1400);
    const client = await connect(url);
    await client.abort('b');
    expect([timer.get('b').signal.aborted, client.snapshot.tasks[0].status]).toEqual([true, 'idle']);
    expect(client.healthOf('b')).toEqual({
      lastRun: { outcome: 'aborted', startedAt: at(1000), duration: 400 },
      recent: 'a',
    });
    await expect(client.abort('z')).rejects.toMatchObject({ code: 'NO_SUCH_TASK' });
  });
});

it('knows the last run from before expose was called', async () => {
  const timer = new source.TaskTimer().on('taskError', noop);
  timer.add({ id: 'b', callback: () => Promise.reject(new Error('fetch failed', { cause: new Error('refused') })) });
  await timer.get('b').runNow();
  const exposed = await source.expose(timer, { token, port: 0 });
  onTestFinished(() => exposed.close());
  expect((await connect(exposed.url)).healthOf('b')).toMatchObject({
    lastRun: { outcome: 'failed', error: 'fetch failed: refused' },
    recent: 'f',
  });
});

it('tells the wait for a retry from the attempt that follows it', async () => {
  const { timer, clock, url, at } = await setup();
  timer.add({ id: 'b', delay: 100, retry: 1, callback: ({ run }) => (run.attempt === 1 ? fail('busy') : hang()) });
  const currentRun = async () => (await connect(url)).healthOf('b').currentRun;
  await clock.advance(500);
  expect(await currentRun()).toEqual({ startedAt: at(100), attempt: 1, error: 'busy', retryAt: at(1100) });
  await clock.advance(1000);
  expect(await currentRun()).toEqual({ startedAt: at(100), attempt: 2, error: 'busy', attemptStartedAt: at(1100) });
});

it('shows the oldest run in flight, whichever lane it has, and counts each ended run once', async () => {
  const { timer, clock, url, at, sleep } = await setup();
  const steps = [() => sleep(1500), hang, () => sleep(1900), noop];
  timer.add({ id: 'b', every: '1s', concurrency: 3, totalRuns: 4, callback: () => steps.shift()() });
  await clock.advance(3500);
  expect((await connect(url)).healthOf('b').currentRun.startedAt).toBe(at(2000));
  await clock.advance(2000);
  expect((await connect(url)).healthOf('b')).toMatchObject({ recent: 'sss', lastRun: { startedAt: at(3000) } });
});

it('hears only failures in a flood of runs, and still knows the newest', async () => {
  const { timer, clock, url, at } = await setup();
  timer.add(Array(1000).fill(noop)).add({ id: 'b', callback: ({ run }) => run.number === 50 && fail('no') });
  const stillClock = vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  await clock.advance(6000);
  stillClock.mockRestore();
  expect((await connect(url)).healthOf('b')).toEqual({
    lastRun: { outcome: 'succeeded', startedAt: at(6000), duration: 0 },
    recent: `sf${'s'.repeat(18)}`,
  });
});

it("goes by the timer's clock, whatever the client's says", async () => {
  const { clock, url, at } = await setup();
  vi.spyOn(Date, 'now').mockReturnValue(at(-3 * DAY));
  const client = await connect(url);
  expect(client.now).toBe(at(0));
  await clock.advance(200);
  await until(() => client.now === at(200));
});

describe('history()', () => {
  it('gives past runs with their stacks, which go to nobody else', async () => {
    const { timer, clock, url, past } = await setup({ hasHistory: true });
    const watcher = await open(url, HELLO);
    const stranger = await open(url, JSON.stringify({ type: 'command', id: 1, command: 'history', task: 'b' }));
    await until(() => watcher.received.length);
    timer.add({ id: 'b', callback: ({ run }) => run.number === 1 && fail('it broke') });
    await clock.advance(200);
    const entries = await (await connect(url)).history('b');
    expect(entries).toEqual(past.of('b'));
    expect(entries[1].error.stack).toContain('health.test.js');
    await until(() => watcher.received.join().includes('it broke'));
    expect(watcher.received.join()).not.toContain('health.test.js');
    expect([await stranger.closed, stranger.received]).toEqual([4401, []]);
  });

  it('says so if the server keeps none, or is given something else', async () => {
    const { timer, url } = await serve();
    await expect((await connect(url)).history('a')).rejects.toThrow(/Pass the option history to expose/);
    await expect(source.expose(timer, { token, port: 0, history: history(timer) })).rejects.toThrow(
      /must be what await history\(timer\) gives/,
    );
  });
});

it('answers questions when read-only, and refuses abort', async () => {
  const { timer, clock, url, at } = await setup({ hasHistory: true, readOnly: true });
  timer.add({ id: 'b', every: '1s', callback: hang });
  await clock.advance(1000);
  const client = await connect(url);
  expect(client.setup).toEqual({ readOnly: true, history: true, fleet: false });
  expect(await client.history('b')).toEqual([]);
  expect(await client.nextRuns('b')).toEqual([2000, 3000, 4000, 5000, 6000].map(at));
  await expect(client.abort('b')).rejects.toMatchObject({ code: 'READ_ONLY' });
  expect(timer.get('b').status).toBe('running');
});

it('begins no work during a shutdown, but lets a client abort what that waits for', async () => {
  const { timer, clock, url } = await setup();
  timer.add({ id: 'b', callback: hang }).add({ id: 'c', every: '1h', callback: noop });
  await clock.advance(100);
  const client = await connect(url);
  const shutdown = timer.shutdown({ grace: '1m' });
  await expect(client.start()).rejects.toThrow('start: the timer is shutting down.');
  await expect(client.runNow('c')).rejects.toThrow('runNow: the timer is shutting down.');
  await client.resume();
  await client.abort('b');
  await shutdown;
  expect([timer.state, timer.get('c').stats.runs]).toEqual(['stopped', 0]);
  await client.start();
  expect(timer.state).toBe('running');
});
