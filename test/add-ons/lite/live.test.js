import { describe, expect, it } from 'vitest';
import { countdown, formatClock, now, poll, stopwatch } from '../../../src/add-ons/lite/index.js';
import { captureConsole, EPOCH, expectRefusal, fail, HOSTS, HOUR, noop } from '../../support/setup.js';
import { setupClock } from './support.js';

describe.each([
  ['now', (clock) => now('1s', { clock })],
  ['countdown', (clock) => countdown('1m', { clock }).start()],
  ['stopwatch', (clock) => stopwatch({ clock }).start()],
  ['poll', (clock) => poll('1s', () => clock.now(), { clock })],
])('%s, as a live value,', (_name, make) => {
  it('has one host timer for any number of subscribers, and none without', async () => {
    const { clock, sleeps, at } = setupClock();
    const live = make(clock);
    const counts = [sleeps.size];
    const [last, ...others] = Array.from({ length: 500 }, () => live.subscribe(noop));
    await at(1500);
    for (const end of [...others, ...others]) end();
    counts.push(sleeps.size);
    last();
    expect([...counts, sleeps.size]).toEqual([0, 1, 0]);
  });

  it('tells a listener at once and of each change, and is the same in between', async () => {
    const { clock, at } = setupClock();
    const live = make(clock);
    const heard = [];
    const { subscribe } = live;
    subscribe((value) => heard.push(value));
    expect(heard).toEqual([live.value]);
    await at(100);
    const before = live.value;
    await at(999);
    expect(live.value).toBe(before);
    await at(1000);
    expect(live.value).not.toEqual(before);
    expect(heard.at(-1)).toBe(live.value);
    expect(new Set(heard).size).toBe(heard.length);
  });

  it('sends the error of a listener to the console, and tells the others', async () => {
    const errors = captureConsole('error');
    const { clock, at, log, follow } = setupClock();
    const live = make(clock);
    live.subscribe(() => fail());
    follow(live);
    await at(2000);
    expect(log.at(-1)).toMatch(/ at 2000$/);
    expect(errors).toHaveLength(log.length);
  });

  it('refuses a listener that is no function', () => {
    expectRefusal(() => make(setupClock().clock).subscribe(), 'INVALID_OPTION', 'subscribe: listener is undefined');
  });
});

it('tells each listener of every change in order, though another changes the value or leaves', async () => {
  const { clock, at, log, follow, sleeps } = setupClock();
  const tea = countdown('1s', { clock }).start();
  const end = tea.subscribe(({ state }) => state === 'done' && end() + tea.reset('2s').start());
  follow(tea);
  await at(3000);
  expect([log, sleeps.size]).toEqual([
    [
      '1000 running at 0',
      '0 done at 1000',
      '2000 idle at 1000',
      '2000 running at 1000',
      '1000 running at 2000',
      '0 done at 3000',
    ],
    0,
  ]);
});

it.each([0, 1])('ends on the newest value if the first call of a listener changes it, beside %i others', (others) => {
  const tea = countdown('1s', { clock: setupClock().clock });
  if (others) tea.subscribe(noop);
  const shown = [];
  tea.subscribe(({ state }) => {
    if (state === 'idle') tea.start();
    shown.push(state);
  });
  expect(shown).toEqual(['idle', 'running']);
});

it('calls a listener at once that subscribes from inside another', () => {
  const { clock, log, note, follow } = setupClock();
  const tea = countdown('1s', { clock });
  tea.subscribe(() => {
    follow(tea);
    note('subscribed');
  });
  expect(log).toEqual(['1000 idle at 0', 'subscribed at 0']);
});

describe('now', () => {
  const sinceEpoch = (time) => time - EPOCH;

  it.each(HOSTS.slice(0, 2))('changes on the full step, on a host that wakes %s', async (_name, distort) => {
    const { clock, at, log, follow } = setupClock({ distort, wallTime: EPOCH + 400 });
    follow(now(undefined, { clock }), sinceEpoch);
    await at(2000);
    expect(log).toEqual(['0 at 0', '1000 at 600', '2000 at 1600']);
  });

  it('is true without a subscriber', () => {
    const { clock, manual } = setupClock();
    const minutes = now('1m', { clock });
    manual.stall('150s');
    expect(sinceEpoch(minutes.value)).toBe(120_000);
  });

  it('follows a calendar that is set, within 10 s', async () => {
    const { clock, manual, at, log, follow } = setupClock();
    follow(now('1h', { clock }), sinceEpoch);
    manual.jump(-HOUR);
    await at(20_000);
    expect(log).toEqual(['0 at 0', `${-HOUR} at 10000`]);
  });

  it('misses no step that is a fraction', async () => {
    const { clock, at, log, follow } = setupClock({ wallTime: EPOCH + 5 });
    follow(now(1000 / 60, { clock }));
    await at(1000);
    expect(log).toHaveLength(61);
  });
});

it.each([
  [0, '00:00'],
  [299_999, '04:59'],
  ['1h', '01:00:00'],
  ['23h 59m 59s', '23:59:59'],
  ['3d 1h 4m 59s', '3d 01:04:59'],
  [Number.MAX_SAFE_INTEGER, '104249991d 08:59:00'],
])('formatClock(%j) is %s', (duration, text) => {
  expect(formatClock(duration)).toBe(text);
});
