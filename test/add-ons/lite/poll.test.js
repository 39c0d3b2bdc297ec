import { getEventListeners } from 'node:events';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { poll } from '../../../src/add-ons/lite/index.js';
import { captureConsole, EPOCH, expectRefusal, fail, never, noop } from '../../support/setup.js';
import { setupClock } from './support.js';

beforeEach(() => {
  vi.stubGlobal('document', Object.assign(new EventTarget(), { visibilityState: 'visible' }));
  vi.stubGlobal('window', new EventTarget());
});
afterEach(() => vi.unstubAllGlobals());

function setVisibility(state) {
  document.visibilityState = state;
  document.dispatchEvent(new Event('visibilitychange'));
}
const WAYS_AWAY = [
  ['hidden', () => setVisibility('hidden'), () => setVisibility('visible')],
  ['offline', () => window.dispatchEvent(new Event('offline')), () => window.dispatchEvent(new Event('online'))],
];

/** A poll with one subscriber. `answer` gets the number of the run. `starts` holds their times. */
function watched(period, answer = (number) => number, options = {}) {
  const parts = setupClock();
  const [starts, signals] = [[], []];
  const callback = ({ signal }) => signals.push(signal) && answer(starts.push(parts.clock.now()), parts);
  const status = poll(period, callback, { ...options, clock: parts.clock });
  const end = parts.follow(status, ({ result, error, running }) => `${result} ${error?.message} ${running}`);
  return { ...parts, status, end, starts, signals };
}

it('runs at once, and then a period after each run has ended', async () => {
  const { at, log, status } = watched('1s', (number, { wait }) => wait(300).then(() => number));
  await at(2000);
  expect(log).toEqual([
    'undefined undefined true at 0',
    '1 undefined false at 300',
    '1 undefined true at 1300',
    '2 undefined false at 1600',
  ]);
  expect(status.value).toEqual({ result: 2, error: undefined, running: false, updatedAt: EPOCH + 1600 });
});

it('doubles the wait after each failure, up to eight times, and keeps the last result', async () => {
  const { at, starts, status } = watched(100, (number) => (number === 1 || number > 6 ? number : fail('down')));
  await at(3000);
  expect(status.value).toMatchObject({ result: 1, error: { message: 'down' }, updatedAt: EPOCH });
  await at(3200);
  expect([starts, status.value.error]).toEqual([[0, 100, 300, 700, 1500, 2300, 3100, 3200], undefined]);
});

it('has an error for a run that is rejected with nothing', async () => {
  const { at, status } = watched(100, () => Promise.reject());
  await at(0);
  expect(status.value.error.message).toBe('The run failed.');
});

it('gives up a run after its timeout, and ignores a late answer', async () => {
  const { at, starts, signals, status } = watched('1s', (_number, { wait }) => wait(30_500).then(() => 'late'));
  await at(29_999);
  expect(signals[0].aborted).toBe(false);
  await at(32_000);
  expect([starts, status.value.result, status.value.error.code]).toEqual([[0, 32_000], undefined, 'TIMEOUT']);
  expect(signals[0].reason).toBe(status.value.error);
});

it('refresh() takes the place of a run, and the period counts from the new one', async () => {
  const { at, starts, signals, status, log } = watched('1s', (number, { wait }) => wait(300).then(() => number));
  await at(100);
  status.refresh();
  await at(1400);
  expect([starts, signals.map(({ aborted }) => aborted)]).toEqual([
    [0, 100, 1400],
    [true, false, false],
  ]);
  expect(log[1]).toBe('2 undefined false at 400');
});

it('aborts its run when the last subscriber leaves, holds nothing, and runs again for the next', async () => {
  const { at, end, starts, signals, status, sleeps } = watched('1s', never);
  await at(100);
  end();
  status.refresh();
  const listeners = [...getEventListeners(document, 'visibilitychange'), ...getEventListeners(window, 'online')];
  expect([signals[0].aborted, status.value.running, sleeps.size, listeners]).toEqual([true, false, 0, []]);
  await at(200);
  status.subscribe(noop);
  await at(300);
  expect([starts, status.value.error]).toEqual([[0, 200], undefined]);
});

it('makes no request for a subscriber that leaves at once', async () => {
  const { at, end, starts } = watched('1s');
  end();
  await at(5000);
  expect(starts).toEqual([]);
});

it('holds no timer if a listener of the abort ends the subscription', async () => {
  const { at, end, signals, sleeps } = watched('1s', never, { timeout: 100 });
  await at(0);
  signals[0].onabort = end;
  await at(100);
  expect(sleeps.size).toBe(0);
});

describe.each(WAYS_AWAY)('while the page is %s', (option, leave, comeBack) => {
  it('it rests, and runs on return only if it is due', async () => {
    const { at, starts, sleeps } = watched('1s');
    for (const [time, act] of [
      [100, leave],
      [200, comeBack],
      [1100, leave],
    ])
      await at(time).then(act);
    expect(sleeps.size).toBe(0);
    await at(5500).then(comeBack);
    await at(6500);
    expect(starts).toEqual([0, 1000, 5500, 6500]);
  });

  it('it counts the time that the machine sleeps, and still obeys refresh()', async () => {
    const { at, manual, starts, status } = watched('1m');
    await at(100).then(leave).then(status.refresh);
    await at(200);
    manual.jump('1h');
    comeBack();
    await at(300);
    expect(starts).toEqual([0, 100, 200]);
  });

  it(`it goes on with ${option}: false`, async () => {
    const { at, starts } = watched('1s', undefined, { [option]: false });
    leave();
    await at(2000);
    expect(starts).toEqual([0, 1000, 2000]);
  });
});

it('waits for a page that opens hidden, but not for one that claims to be offline', async () => {
  vi.stubGlobal('navigator', { onLine: false });
  setVisibility('hidden');
  const { at, starts } = watched('1s');
  await at(500).then(() => setVisibility('visible'));
  await at(600);
  expect(starts).toEqual([500]);
});

describe('a period that is a function', () => {
  it('gives each wait, or stops the poll until refresh()', async () => {
    const { at, starts, status, sleeps } = watched(({ result }) => (result === 3 ? null : `${result}s`));
    await at(9000);
    expect(sleeps.size).toBe(0);
    status.refresh();
    await at(13_000);
    expect(starts).toEqual([0, 1000, 3000, 9000, 13_000]);
  });

  it('does not stop the poll by throwing, or by giving no duration', async () => {
    const errors = captureConsole('error');
    const { at, starts } = watched(({ result }) => [() => '2s', () => fail('oops'), noop, () => null][result - 1]());
    await at(9000);
    expect(starts).toEqual([0, 2000, 4000, 6000]);
    expect(errors.map(([error]) => error.message)).toEqual(['oops', expect.stringContaining('period() is undefined')]);
  });
});

it.each([
  [[0, noop], 'poll: period is 0'],
  [['1s', '/status'], 'poll: callback is "/status", but must be a function.'],
  [['1s', noop, { timout: 1 }], 'Did you mean "timeout"?'],
])('refuses %j', (args, message) => {
  expectRefusal(() => poll(...args), 'INVALID_OPTION', message);
});
