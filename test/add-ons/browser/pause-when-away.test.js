// The rules of pauseWhenAway, on a manual clock and a made-up page. away.test.js has the real page.
import { getEventListeners } from 'node:events';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { pauseWhenAway } from '../../../src/add-ons/browser/index.js';
import { cron } from '../../../src/add-ons/cron/index.js';
import { Ticker } from '../../../src/index.js';
import { expectRefusal, HOUR, setup } from '../../support/setup.js';

beforeEach(() => {
  vi.stubGlobal('document', Object.assign(new EventTarget(), { visibilityState: 'visible' }));
  vi.stubGlobal('window', new EventTarget());
  vi.stubGlobal('navigator', { onLine: true });
});
afterEach(() => vi.unstubAllGlobals());

function setVisibility(state) {
  document.visibilityState = state;
  document.dispatchEvent(new Event('visibilitychange'));
}
function setOnline(isOnline) {
  navigator.onLine = isOnline;
  window.dispatchEvent(new Event(isOnline ? 'online' : 'offline'));
}
const hide = () => setVisibility('hidden');
const show = () => setVisibility('visible');
const countListeners = () =>
  [document, window]
    .flatMap((target) => ['visibilitychange', 'freeze', 'resume', 'online', 'offline'].map((name) => [target, name]))
    .flatMap(([target, name]) => getEventListeners(target, name)).length;

/** A started timer that pauses when away. `at(ms)` moves the clock on to that time. */
function watched({ away, isStarted = true, ...options } = {}) {
  const parts = setup(options);
  const undo = pauseWhenAway(parts.timer, away);
  if (isStarted) parts.timer.start();
  return { ...parts, undo, at: (ms) => parts.clock.advance(ms - parts.clock.now()) };
}

describe('on return', () => {
  it.each([
    [{ every: 1000 }, [1000, 5200, 6200, 7200]],
    [{ every: { min: 1000, max: 1000 } }, [1000, 5200, 6200, 7200]],
    [{ cooldown: 1000 }, [1000, 5200, 6200, 7200]],
    [{ tickInterval: 10 }, [1000, 5200, 6200, 7200]],
    [{ every: 1000, lead: true }, [0, 1000, 5200, 6200, 7200]],
    [{ every: 1000, maxLateness: 50, catchUp: 'all' }, [1000, 5200, 6200, 7200]],
    [{ delay: 2000 }, [5200]],
    [{ at: '2027-02-01T00:00:02Z' }, [5200]],
    [{ schedule: cron('*/2 * * * * *') }, [5200, 6000]],
    [{ every: 1000, enabled: false }, []],
  ])('a task that fell due runs once, at once, and its period starts over: %j', async (options, starts) => {
    const { add, at } = watched();
    const task = add(options);
    await at(1200);
    hide();
    await at(5200);
    show();
    await at(7500);
    expect(task.starts).toEqual(starts);
  });

  it.each([{ every: 3000 }, { cooldown: 3000 }, { tickInterval: 30 }, { schedule: cron('*/3 * * * * *') }])(
    'a task that did not fall due keeps its time: %j',
    async (options) => {
      const { add, at } = watched();
      const task = add(options);
      for (const time of [500, 1500, 3200]) {
        await at(time);
        hide();
        await at(time + 700);
        show();
      }
      await at(6500);
      expect(task.starts).toEqual([3000, 6000]);
    },
  );

  it('a rate goes on where it paused', async () => {
    const { add, at } = watched();
    const task = add({ rate: 1 });
    await at(500);
    const { remaining } = task;
    hide();
    await at(9000);
    show();
    expect(task.remaining).toBe(remaining);
  });

  it('being shown and going online together, or flicking between tabs, gives one run', async () => {
    const { add, at, timer } = watched();
    const task = add({ every: 1000 });
    hide();
    setOnline(false);
    await at(3000);
    show();
    await at(4000);
    expect(timer.state).toBe('paused');
    for (const step of [() => setOnline(true), show, hide, show]) step();
    await at(4100);
    for (const step of [hide, show]) step();
    await at(5500);
    expect(task.starts).toEqual([4000, 5000]);
  });

  it('a run that is still under way is not doubled', async () => {
    const { add, at, wait, log } = watched({ watch: ['taskSkipped'] });
    const task = add({ every: 1000, callback: ({ currentRuns }) => currentRuns === 1 && wait(2500) });
    await at(1000);
    hide();
    await at(3000);
    show();
    await at(4500);
    expect([task.starts, log]).toEqual([[1000, 4000], ['taskSkipped a overlap 1 at 3000']]);
  });

  it.each([
    [1500, 2300],
    [3000, 3000],
  ])('a cooldown counts from a run that ended while away: back at %i', async (back, next) => {
    const { add, at, wait } = watched();
    const task = add({ cooldown: 1000, callback: () => wait(300) });
    await at(1100);
    hide();
    await at(back);
    show();
    await at(3200);
    expect(task.starts).toEqual([1000, next]);
  });

  it.each([
    ['counts the sleep of a machine whose monotonic time stood still', 8 * HOUR, 500],
    ['waits no longer for a clock that was set back', -8 * HOUR, 1000],
  ])('it %s', async (_, jump, next) => {
    const { add, at, clock } = watched();
    const task = add({ every: 1000 });
    await at(500);
    hide();
    clock.jump(jump);
    show();
    await at(1200);
    expect(task.starts).toEqual([next]);
  });
});

describe.each(['TaskTimer', 'Ticker'])('a %s', (kind) => {
  function ticking(away) {
    const { timer: taskTimer, clock, log, note } = setup({ interval: 5000 });
    const timer = kind === 'Ticker' ? new Ticker({ interval: 5000, clock }) : taskTimer;
    timer.on('tick', ({ tick }) => note(`tick ${tick}`)).on('missed', ({ count }) => note(`missed ${count}`));
    return { timer, clock, log, note, undo: pauseWhenAway(timer.start(), away) };
  }
  const freeze = () => document.dispatchEvent(new Event('freeze'));
  const thaw = () => document.dispatchEvent(new Event('resume'));

  it.each([
    ['hidden', undefined, hide, show],
    ['offline', undefined, () => setOnline(false), () => setOnline(true)],
    ['frozen', { hidden: false }, freeze, thaw],
  ])('makes up no ticks after eight hours %s', async (_, options, leave, comeBack) => {
    const { clock, log } = ticking(options);
    await clock.advance(6000);
    leave();
    clock.stall('8h');
    comeBack();
    await clock.advance(5000);
    expect(log).toEqual(['tick 1 at 5000', `tick 2 at ${8 * HOUR + 10_000}`]);
  });

  it('starts as online whatever the browser reports, and trusts the offline event', async () => {
    navigator.onLine = false;
    const { clock, log, timer } = ticking();
    await clock.advance(5000);
    expect(log).toEqual(['tick 1 at 5000']);
    setOnline(false);
    expect(timer.state).toBe('paused');
  });

  it('gives one tick after a freeze that the page was not told of, but replays a short stall', async () => {
    const { clock, log } = ticking();
    clock.stall('8h');
    await clock.advance(0);
    expect(log.splice(0)).toEqual([`missed 5759 at ${8 * HOUR}`, `tick 5760 at ${8 * HOUR}`]);
    clock.stall('10s');
    await clock.advance(0);
    expect(log.map((line) => line.split(' at')[0])).toEqual(['tick 5761', 'tick 5762']);
  });

  it.each([
    [{ hidden: false }, 'running', 'paused'],
    [{ offline: 'false' }, 'paused', 'running'],
  ])('follows %j', (options, whenHidden, whenOffline) => {
    const { timer } = ticking(options);
    hide();
    expect(timer.state).toBe(whenHidden);
    show();
    setOnline(false);
    expect(timer.state).toBe(whenOffline);
  });

  it.each([
    ['pause', 'paused'],
    ['stop', 'stopped'],
    ['reset', 'idle'],
  ])("is left alone after the app's %s(), before it is away or while it is", (method, state) => {
    const { timer } = ticking();
    timer[method]();
    hide();
    show();
    expect(timer.state).toBe(state);
    timer.start();
    hide();
    timer[method]();
    show();
    expect(timer.state).toBe(state);
  });

  it.each(['start', 'resume'])('waits for the return if the app calls %s() while away', (method) => {
    const { timer, log, note } = ticking();
    hide();
    timer.pause().removeAllListeners();
    for (const name of ['started', 'resumed', 'paused']) timer.on(name, () => note(name));
    timer[method]();
    show();
    expect(log).toEqual([`${method === 'start' ? 'started' : 'resumed'} at 0`, 'paused at 0', 'resumed at 0']);
    expect(timer.state).toBe('running');
  });

  it('is resumed by the undo, and then leaves the page alone', async () => {
    const { timer, clock, undo, log } = ticking();
    hide();
    undo();
    expect([timer.state, countListeners()]).toEqual(['running', 0]);
    clock.stall('20s');
    await clock.advance(0);
    expect(log).toHaveLength(4);
    expect(timer.start().state).toBe('running');
    undo();
    expect(countListeners()).toBe(0);
  });

  it('is not held by the page while it is stopped', () => {
    const { timer } = ticking();
    expect([countListeners(), timer.stop() && countListeners(), timer.start() && countListeners()]).toEqual([5, 0, 5]);
  });
});

describe('while away', () => {
  it.each([
    [500, [500, 1500]],
    [5000, [5000, 6000]],
  ])(
    'a page that loads hidden keeps its lead run for the return, and runs it once: back at %i',
    async (back, starts) => {
      hide();
      const { timer, add, at } = watched({ isStarted: false });
      const task = add({ every: 1000, lead: true });
      timer.start();
      await at(back);
      show();
      await at(back + 1500);
      expect(task.starts).toEqual(starts);
    },
  );

  it('a timer that is running already is paused at once', async () => {
    hide();
    const { timer, add, clock } = setup();
    const task = add({ every: 1000, lead: true });
    pauseWhenAway(timer.start());
    await clock.advance(5000);
    show();
    await clock.advance(1500);
    expect(task.starts).toEqual([0, 5000, 6000]);
  });

  it.each([
    [{ every: 500 }, [3000, 3500, 4000]],
    [{ every: 1500 }, [3500]],
    [{ every: 5000, lead: true }, [3000]],
    [{ delay: 1500, lead: true }, [3500]],
  ])('a new task counts from when it was added: %j', async (options, starts) => {
    const { add, at } = watched();
    hide();
    await at(2000);
    const task = add(options);
    await at(3000);
    show();
    await at(4200);
    expect(task.starts).toEqual(starts);
  });

  it.each([
    [{ every: 1000 }, { every: 1500 }, 3500],
    [{ every: 1000 }, { data: 'new' }, 3000],
    [{ delay: 1000 }, { delay: 1000 }, 4000],
  ])('%j can be updated with %j', async (options, change, first) => {
    const { add, at } = watched();
    const task = add(options);
    await at(200);
    hide();
    await at(2000);
    task.update(change);
    await at(3000);
    show();
    await at(4200);
    expect(task.starts[0]).toBe(first);
  });

  it("the app's resume() starts no run, and loses no date", async () => {
    const { timer, add, at } = watched();
    const task = add({ every: 1000 });
    hide();
    await at(2000);
    timer.resume();
    await at(2200);
    show();
    await at(2300);
    expect(task.starts).toEqual([2200]);
  });

  it("the app's pause() makes it a plain pause, which puts its tasks off", async () => {
    const { timer, add, at } = watched();
    const task = add({ every: 1000 });
    await at(400);
    hide();
    timer.pause();
    await at(5000);
    show();
    timer.resume();
    await at(6000);
    expect(task.starts).toEqual([5600]);
  });

  it('two calls for one timer both hold it', async () => {
    const { timer, add, at } = watched({ away: { offline: false } });
    pauseWhenAway(timer, { hidden: false });
    const task = add({ every: 1000 });
    hide();
    setOnline(false);
    await at(2000);
    show();
    await at(2500);
    setOnline(true);
    await at(3600);
    expect(task.starts).toEqual([2500, 3500]);
  });
});

it('refuses what is no timer, and unknown options', () => {
  expectRefusal(() => pauseWhenAway({}), 'INVALID_OPTION', 'pauseWhenAway: timer is {}');
  expectRefusal(() => pauseWhenAway(new Ticker().start().pause(), { hiden: true }), 'INVALID_OPTION', 'mean "hidden"');
  expect(countListeners()).toBe(0);
});
