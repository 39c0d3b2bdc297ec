import { expect, it } from 'vitest';
import { EPOCH, noop, setup } from '../../support/setup.js';

it("asks for a precise wake only for the last stretch of a long wait under precision 'high'", async () => {
  const { timer, clock, host } = setup({ interval: '20s', precision: 'high' });
  timer.on('tick', noop).start();
  expect(host.hints.precise).toBe(false);
  await clock.advance(10_000);
  expect(host.hints.precise).toBe(true);
});

it("asks for no precise wake between ticks, even under precision 'high'", () => {
  const { timer, add, host } = setup({ precision: 'high' });
  add({ at: EPOCH + 50 });
  timer.start();
  expect(host.hints.precise).toBe(false);
});

it.each([
  [true, [1]],
  [false, []],
])('with unref: %s, breaks 150 ms of sleeps of 0 ms with %j, so that the process can exit', async (unref, breaks) => {
  const sleeps = [];
  const { timer, clock, add } = setup({ unref, distort: (ms) => sleeps.push(ms) && ms });
  add({ rate: Infinity, totalRuns: 16, callback: () => clock.stall(10) });
  timer.start();
  await clock.advance(255);
  expect(sleeps.slice(1, 17).filter((ms) => ms > 0 && ms < 10)).toEqual(breaks);
});

it('runs what is due between ticks ahead of a tick of the same instant', async () => {
  const { timer, clock, add, log } = setup({ watch: ['tick', 'task'], random: () => 1 });
  add({ id: 'jittered', totalRuns: 1, jitter: 100 });
  add({ id: 'dated', at: EPOCH + 200 });
  timer.start();
  await clock.advance(200);
  expect(log).toEqual(['tick 1 at 100', 'task dated at 200', 'task jittered at 200', 'tick 2 at 200']);
});
