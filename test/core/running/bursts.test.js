import { describe, expect, it, vi } from 'vitest';
import { EPOCH, setup } from '../../support/setup.js';

describe('rate', () => {
  it('starts runs as lanes come free, and skips what is left at the next tick', async () => {
    const { timer, clock, add, log, wait } = setup({ watch: ['taskSkipped'] });
    const task = add({ rate: 100, concurrency: 2, callback: () => wait(30) });
    timer.start();
    await clock.advance(200);
    expect(task.starts).toEqual([100, 100, 130, 130, 160, 160, 190, 190]);
    expect(log).toEqual(['taskSkipped a overlap 2 at 200']);
  });

  it('is exact over time when the shares are not whole', async () => {
    const { timer, clock, add } = setup({ interval: 1000 / 60 });
    const task = add({ rate: 1000, duration: '10s' });
    timer.start();
    await clock.advance('11s');
    expect(task).toMatchObject({ status: 'completed', stats: { runs: 10_000, skipped: 0 } });
  });

  it('Infinity runs back to back, and rests during a pause', async () => {
    const { timer, clock, add, wait } = setup();
    const task = add({ rate: Infinity, callback: () => wait(40) });
    timer.start();
    await clock.advance(230);
    timer.pause();
    await clock.advance(500);
    timer.resume();
    await clock.advance(0);
    timer.stop();
    expect(task).toMatchObject({ starts: [100, 140, 180, 220, 730], stats: { skipped: 0 } });
  });

  it.each([
    ['sync', () => {}],
    ['async', async () => {}],
  ])('Infinity lets the event loop turn between %s runs', async (_, work) => {
    const { timer, clock, add } = setup();
    let runsAtTurn;
    const task = add({
      rate: Infinity,
      totalRuns: 1000,
      callback: ({ currentRuns }) => {
        if (currentRuns === 1) clock.sleep(0, () => (runsAtTurn = task.currentRuns));
        return work();
      },
    });
    timer.start();
    await clock.advance(100);
    expect(runsAtTurn).toBeLessThanOrEqual(50);
    expect(task).toMatchObject({ status: 'completed', stats: { runs: 1000, skipped: 0 } });
  });

  it('Infinity asks a `when` that says no once a tick', async () => {
    const { timer, clock, add } = setup();
    const when = vi.fn(() => false);
    add({ rate: Infinity, when });
    timer.start();
    await clock.advance(300);
    expect(when).toHaveBeenCalledTimes(3);
  });
});

it('lets the event loop turn after 5 ms of runs in a row', async () => {
  const { timer, clock, add, note, log } = setup({ watch: ['task'] });
  add({
    rate: 50,
    callback: ({ currentRuns }) => [currentRuns === 1 && clock.sleep(0, () => note('turn')), clock.stall(2.5)],
  });
  timer.start();
  await clock.advance(150);
  expect(log.slice(0, 4)).toEqual(['task a at 100', 'task a at 102.5', 'turn at 105', 'task a at 105']);
});

it('skips what is left of a share at the next tick, on a timer that would else sleep', async () => {
  const { timer, clock, add, wait, log } = setup({ watch: ['taskSkipped'] });
  add({ rate: 1, lead: true, callback: () => wait(500) });
  timer.start();
  await clock.advance(900);
  expect(log).toEqual(['taskSkipped a overlap 1 at 200']);
});

it('begins a rate of Infinity after its delay, knows its next tick, and leaves no host timer on stop()', async () => {
  const { timer, clock, add, host } = setup();
  const task = add({ rate: Infinity, delay: 250, callback: ({ currentRuns }) => currentRuns === 60 && timer.stop() });
  timer.start();
  expect(task.nextRunAt - EPOCH).toBe(300);
  await clock.advance(300);
  expect([new Set(task.starts), task.stats.skipped, host.pending]).toEqual([new Set([300]), 0, 0]);
});

it('reports one skipped run a tick for a rate of Infinity whose `when` says no, and none for a stall', async () => {
  const { timer, clock, add } = setup();
  const task = add({ rate: Infinity, when: () => false });
  timer.start();
  await clock.advance(300);
  clock.stall(500);
  timer.stop();
  expect(task.stats.skipped).toBe(3);
});

it('owes only the shares of the ticks that lie within its duration, after a stall', async () => {
  const { timer, clock, add } = setup();
  const task = add({ rate: 50, duration: 250 });
  timer.start();
  clock.stall(250);
  await clock.advance(250);
  expect(task.stats).toMatchObject({ runs: 5, skipped: 5 });
});
