import { getEventListeners } from 'node:events';
import { describe, expect, it } from 'vitest';
import { setup, TIMERS } from '../../support/setup.js';

describe.each(TIMERS)('for await over a %s', (_, Timer) => {
  /** Starts a loop that notes each tick and its own end. It breaks when `body` gives `'break'`. */
  function loopOver({ timer, note }, body) {
    (async () => {
      for await (const { tick } of timer) {
        note(tick);
        if ((await body?.(tick)) === 'break') break;
      }
      note('end');
    })();
  }

  it.each(['stop', 'reset'])('gives each tick until %s()', async (method) => {
    const world = setup({ Timer });
    loopOver(world);
    world.timer.start();
    await world.clock.advance(250);
    world.timer[method]();
    await world.clock.advance(200);
    expect(world.log).toEqual(['1 at 100', '2 at 200', 'end at 250']);
  });

  it('gives what a tick listener gets', async () => {
    const { timer, clock } = setup({ Timer });
    const next = timer.start()[Symbol.asyncIterator]().next();
    await clock.advance(100);
    expect(await next).toEqual({
      done: false,
      value: { name: 'tick', timer, source: timer, tick: 1, lateness: 0, replayed: false },
    });
  });

  it('gives a slow loop the newest tick, never a backlog', async () => {
    const world = setup({ Timer });
    loopOver(world, (tick) => tick === 1 && world.wait(350));
    world.timer.start();
    await world.clock.advance(600);
    expect(world.log).toEqual(['1 at 100', '4 at 450', '5 at 500', '6 at 600']);
  });

  it('gives a slow loop no tick once the timer has stopped', async () => {
    const world = setup({ Timer });
    loopOver(world, () => world.wait(350));
    world.timer.start();
    await world.clock.advance(300);
    world.timer.stop();
    await world.clock.advance(300);
    expect(world.log).toEqual(['1 at 100', 'end at 450']);
  });

  it('waits through a pause, and is no listener that the app could remove', async () => {
    const world = setup({ Timer });
    loopOver(world);
    world.timer.start().removeAllListeners().pause();
    await world.clock.advance(1000);
    world.timer.resume();
    await world.clock.advance(100);
    expect(world.log).toEqual(['1 at 1100']);
  });

  it('wakes a sleeping timer, and after a break leaves it running and asleep', async () => {
    const world = setup({ Timer });
    world.timer.start();
    await world.clock.advance(1050);
    loopOver(world, () => 'break');
    await world.clock.advance(5000);
    expect(world.log).toEqual(['11 at 1100', 'end at 1100']);
    expect([world.timer.state, world.host.wakes]).toEqual(['running', 2]);
  });

  it('gives each of two loops every tick', async () => {
    const world = setup({ Timer });
    loopOver(world, () => 'break');
    loopOver(world);
    world.timer.start();
    await world.clock.advance(200);
    expect(world.log).toEqual(['1 at 100', '1 at 100', 'end at 100', '2 at 200']);
  });

  it('ends at once on a stopped timer', async () => {
    const world = setup({ Timer });
    world.timer.start().stop();
    loopOver(world);
    await world.clock.advance(0);
    expect(world.log).toEqual(['end at 0']);
  });

  it('ends a next() that is pending when return() is called', async () => {
    const ticks = setup({ Timer }).timer.start()[Symbol.asyncIterator]();
    const end = { done: true, value: undefined };
    expect(ticks[Symbol.asyncIterator]()).toBe(ticks);
    expect(await Promise.all([ticks.next(), ticks.return(), ticks.next()])).toEqual([end, end, end]);
  });

  it("ends when the timer's signal aborts", async () => {
    const controller = new AbortController();
    const world = setup({ Timer, signal: controller.signal });
    loopOver(world, () => controller.abort());
    world.timer.start();
    await world.clock.advance(300);
    expect(world.log).toEqual(['1 at 100', 'end at 100']);
  });

  it.each(['before', 'after'])('ends when the signal of an idle timer aborts %s the loop begins', async (when) => {
    const controller = new AbortController();
    const world = setup({ Timer, signal: controller.signal });
    if (when === 'before') controller.abort();
    loopOver(world);
    controller.abort();
    world.timer.start();
    await world.clock.advance(300);
    expect(world.log).toEqual(['end at 0']);
  });
});

it("leaves no listener on the timer's signal after a break", async () => {
  const { signal } = new AbortController();
  await setup({ signal }).timer[Symbol.asyncIterator]().return();
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});
