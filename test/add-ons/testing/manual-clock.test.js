import { ref } from '@vue/reactivity';
import { expect, it, vi } from 'vitest';
import { ManualClock } from '../../../src/add-ons/testing/index.js';
import { EPOCH, expectRefusal, setup } from '../../support/setup.js';

it('moves both times on advance and stall, and the calendar alone on jump', async () => {
  const clock = new ManualClock({ wallTime: '2027-02-01T00:00Z' });
  const wakes = [];
  clock.sleep(20, () => wakes.push(clock.now()));
  clock.sleep(70, () => wakes.push(clock.now()));
  clock.sleep(10, () => wakes.push('cancelled'))();
  clock.stall(50);
  clock.jump(-1000);
  expect(wakes).toEqual([]);
  await clock.advance('1s');
  expect([wakes, clock.now(), clock.wallTime() - EPOCH]).toEqual([[50, 70], 1050, 50]);
});

it('refuses to go back, or to advance twice at once', async () => {
  const clock = new ManualClock();
  expectRefusal(() => clock.advance(-1), 'INVALID_OPTION');
  const first = clock.advance(1);
  expectRefusal(() => clock.advance(1), 'INVALID_OPTION', /Await it first/);
  await first;
});

it('gets through a task that runs back to back for ever', async () => {
  const { timer, clock } = setup();
  timer.add({ rate: Infinity, callback() {} }).start();
  await clock.advance(300);
  expect(timer.tickCount).toBe(3);
});

it('works beside fake timers', async () => {
  vi.useFakeTimers();
  const { timer, clock } = setup();
  timer.start();
  await clock.advance(200).finally(() => vi.useRealTimers());
  expect(timer.tickCount).toBe(2);
});

it("works inside Vue's ref()", async () => {
  const clock = ref(new ManualClock({ wallTime: EPOCH }));
  await clock.value.advance('1s');
  expect([clock.value.now(), clock.value.wallTime()]).toEqual([1000, EPOCH + 1000]);
});
