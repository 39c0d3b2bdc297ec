// A ManualClock passes no context on. This clock does what Node's timers do: a wake has the context of its sleep().
import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { ManualClock } from '../../../src/add-ons/testing/index.js';
import { TaskTimer, Ticker } from '../../../src/index.js';
import { EPOCH, fail, never, noop } from '../../support/setup.js';

class InheritingClock extends ManualClock {
  sleep(ms, wake) {
    return super.sleep(ms, AsyncResource.bind(wake));
  }
}

const user = new AsyncLocalStorage();
afterEach(() => user.disable());

/** `look` is a callback that notes whose context it has. */
function setup(options, Timer = TaskTimer) {
  const clock = new InheritingClock({ wallTime: EPOCH });
  const seen = [];
  return {
    clock,
    seen,
    timer: new Timer({ interval: 100, clock, ...options }),
    look: () => void seen.push(user.getStore() ?? 'nobody'),
    wait: (ms) => new Promise((resolve) => clock.sleep(ms, resolve)),
  };
}

describe("a task's runs do not see the context of", () => {
  it.each([
    ['the add() of another task', (timer) => timer.add({ at: EPOCH + 160, callback: noop })],
    ['the runNow() of a task with a timeout', (timer) => void timer.get('other').runNow()],
    ['the update() of another task', (timer) => timer.get('other').update({ at: EPOCH + 160 })],
    ['a change of the interval', (timer) => (timer.interval = 99)],
    ['resume()', (timer) => timer.pause().resume()],
    ['start()', (timer) => timer.start()],
  ])('%s', async (_, call) => {
    const { timer, clock, seen, look } = setup({ silentErrors: true });
    timer.add([look, { id: 'other', every: '1h', timeout: 10, callback: never }]).start();
    await clock.advance(150);
    user.run('alice', () => call(timer));
    await clock.advance(200);
    expect(seen).toEqual(['nobody', 'nobody', 'nobody']);
  });

  it.each([
    [{ lead: true }],
    [{ defer: true }],
    [{ jitter: 10 }],
    [{ rate: 10 }],
    [{ at: EPOCH + 50 }],
    [{ cooldown: 10 }],
  ])('whoever called start(), with %j', async (options) => {
    const { timer, clock, seen, look } = setup();
    timer.add({ ...options, totalRuns: 1, callback: look });
    user.run('alice', () => timer.start());
    await clock.advance(200);
    expect(seen).toEqual(['nobody']);
  });

  it('the manual run whose slot they waited for', async () => {
    const { timer, clock, seen, look, wait } = setup({ concurrency: 1 });
    timer.add([look, { id: 'other', every: '1h', callback: () => wait(150) }]).start();
    user.run('alice', () => timer.get('other').runNow());
    await clock.advance(160);
    expect(seen).toEqual(['nobody']);
  });

  it('the manual run whose lane they waited for', async () => {
    const { timer, clock, seen, look, wait } = setup();
    timer.add({ id: 'a', overlap: 'queue', callback: () => look() ?? wait(150) }).start();
    user.run('alice', () => timer.get('a').runNow());
    await clock.advance(160);
    expect(seen).toEqual(['alice', 'nobody']);
  });

  it('whoever resumed the pause that held them up', () => {
    const { timer, seen, look } = setup();
    timer.add([() => timer.pause(), look].map((callback) => ({ lead: true, callback }))).start();
    user.run('alice', () => timer.resume());
    expect(seen).toEqual(['nobody']);
  });

  it('a callback that has entered one on an earlier tick', async () => {
    const { timer, clock, seen, look } = setup();
    timer.add([look, () => user.enterWith('alice')]).start();
    await clock.advance(300);
    expect(seen).toEqual(['nobody', 'nobody', 'nobody']);
  });

  it('a later call, when they are tried again', async () => {
    const { timer, clock, seen, look } = setup({ silentErrors: true });
    timer.add({ delay: 100, retry: { times: 1, delay: 50 }, callback: () => look() ?? fail() }).start();
    await clock.advance(110);
    user.run('alice', () => timer.add({ at: EPOCH + 120, callback: noop }));
    await clock.advance(100);
    expect(seen).toEqual(['nobody', 'nobody']);
  });
});

it("keeps the context of a Ticker's start() from its listeners", async () => {
  const { timer, clock, seen, look } = setup({}, Ticker);
  user.run('alice', () => timer.on('tick', look).start());
  await clock.advance(100);
  expect(seen).toEqual(['nobody']);
});

it('leaves the caller its own context', () => {
  const { timer, seen, look } = setup();
  user.run('alice', () => timer.add({ lead: true, callback: () => user.enterWith('bob') }).start() && look());
  expect(seen).toEqual(['alice']);
});

describe('with zones as zone.js has them, ticks stay in the zone of start() after', () => {
  it.each([
    ['an add()', (timer) => timer.add({ at: EPOCH + 160, callback: noop })],
    ['a new listener', (timer) => timer.on('tick', noop)],
    ['resume()', (timer) => timer.pause().resume()],
  ])('%s', async (_, call) => {
    const Zone = { current: undefined };
    const [outside, angular] = ['outside', 'angular'].map((name) => ({
      name,
      run(work) {
        const previous = Zone.current;
        Zone.current = this;
        const result = work();
        Zone.current = previous;
        return result;
      },
    }));
    vi.stubGlobal('Zone', Zone);
    const clock = new ManualClock({ wallTime: EPOCH });
    const sleep = clock.sleep.bind(clock);
    clock.sleep = (ms, wake) => sleep(ms, Zone.current.run.bind(Zone.current, wake));
    const seen = [];
    const timer = new TaskTimer({ interval: 100, clock }).add({
      every: 300,
      callback: () => seen.push(Zone.current.name),
    });
    outside.run(() => timer.start());
    await clock.advance(150);
    angular.run(() => call(timer));
    await clock.advance(450);
    expect(seen).toEqual(['outside', 'outside']);
  });
});
