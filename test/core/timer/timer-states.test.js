import { describe, expect, it } from 'vitest';
import { setup } from '../../support/setup.js';

describe('stopOnCompleted, on a start after all tasks have completed,', () => {
  const restarted = async (options) => {
    const world = setup({ stopOnCompleted: true, watch: ['completed', 'stopped'] });
    const task = world.add({ totalRuns: 1, ...options });
    world.timer.start();
    await world.clock.advance(1000);
    expect(world.log.splice(0)).toEqual(['completed at 100', 'stopped at 100']);
    world.timer.start();
    return { ...world, task };
  };

  it.each([[{}], [{ removeOnCompleted: true }]])('stops on the first tick: %j', async (options) => {
    const { clock, log, host } = await restarted(options);
    await clock.advance(1000);
    expect([log, host.pending]).toEqual([['stopped at 1100'], 0]);
  });

  it.each([
    ['added', ({ add }) => add({ id: 'b', delay: 300 })],
    ['reset', ({ task }) => task.reset({ delay: 300 })],
  ])('waits for a task that is %s by then', async (_, change) => {
    const world = await restarted();
    change(world);
    await world.clock.advance(1000);
    expect(world.log).toEqual(['completed at 1300', 'stopped at 1300']);
  });

  it('ticks on after a reset, as a new timer without tasks does', async () => {
    const { timer, clock } = await restarted();
    timer.reset().start();
    await clock.advance(1000);
    expect(timer.state).toBe('running');
  });
});
