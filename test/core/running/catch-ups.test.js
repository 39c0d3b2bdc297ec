import { describe, expect, it } from 'vitest';
import { EPOCH, eachMultipleOf, HOUR, MINUTE, setup } from '../../support/setup.js';

describe("an hourly job of 20 minutes, with catchUp: 'all',", () => {
  it.each([
    [8, 0],
    [8, 30],
    [1, 55],
  ])('runs for every hour after an outage until %i:%i', async (hours, minutes) => {
    const wallTime = EPOCH + hours * HOUR + minutes * MINUTE;
    const { timer, clock, add, wait, log } = setup({ interval: MINUTE, wallTime, watch: ['taskSkipped'] });
    const schedule = eachMultipleOf(HOUR);
    const task = add({ schedule, catchUp: 'all', lastRunAt: EPOCH, callback: () => wait(20 * MINUTE) });
    timer.start();
    await clock.advance(6 * HOUR);
    const ran = task.runs.map(({ scheduledAt }) => (scheduledAt - EPOCH) / HOUR);
    expect([ran, log]).toEqual([Array.from({ length: hours + 6 }, (_, index) => index + 1), []]);
  });
});

describe.each([[{}], [{ every: 100, catchUp: 'all' }]])('after a stall, %j', (cadence) => {
  const stalled = async (lasts, stalls = 1) => {
    const { timer, clock, add, wait } = setup();
    const task = add({ ...cadence, callback: () => wait(lasts) });
    timer.start();
    for (let left = stalls; left > 0; left--) {
      clock.stall(500);
      await clock.advance(3000);
    }
    return task;
  };

  it('loses no run while it catches up, each time', async () => {
    expect((await stalled(60, 2)).stats).toMatchObject({ runs: 70, skipped: 0 });
  });

  it('is on time again if its runs are longer than its period', async () => {
    const { run, starts } = await stalled(150);
    expect([run.startedAt - run.scheduledAt, starts.at(-1) - starts.at(-2)]).toEqual([0, 200]);
  });
});
