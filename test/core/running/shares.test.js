import { describe, expect, it, vi } from 'vitest';
import { setup } from '../../support/setup.js';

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
