import { describe, expect, it } from 'vitest';
import { EPOCH, eachMultipleOf, expectRefusal, setup } from '../../support/setup.js';

it('drains one task or all', async () => {
  const { timer, clock, add, note, log, wait } = setup();
  add({ lead: true, callback: () => wait(30) });
  add({ id: 'b', lead: true, callback: () => wait(60) });
  timer.start().remove('a');
  timer.drain().then(() => note('all'));
  timer.drain('a').then(() => note('a'));
  await clock.advance(90);
  expect(log).toEqual(['a at 30', 'all at 60']);
});

it('resolves at once when nothing is in flight, and waits anew for later runs', async () => {
  const { timer, clock, add, note, log, wait } = setup();
  const task = add({ callback: () => wait(30) });
  const drain = () => [timer.drain().then(() => note('all')), timer.drain('a').then(() => note('a'))];
  drain();
  for (let round = 0; round < 2; round++) {
    await clock.advance(0);
    task.runNow();
    drain();
    await clock.advance(50);
  }
  expect(log.toSorted()).toEqual(['a at 0', 'a at 30', 'a at 80', 'all at 0', 'all at 30', 'all at 80']);
});

it('waits for all lanes of a task that nobody listens to, for each caller', async () => {
  const { timer, clock, note, log, wait } = setup();
  timer.add({ id: 'a', concurrency: 2, callback: ({ currentRuns }) => wait(currentRuns === 1 ? 130 : 60) }).start();
  await clock.advance(200);
  for (const caller of ['first', 'second']) timer.drain('a').then(() => note(caller));
  await clock.advance(90);
  expect(log).toEqual(['first at 260', 'second at 260']);
});

it('forgets a removed task once its runs have ended', async () => {
  const { timer, clock, add, wait } = setup();
  add({ lead: true, callback: () => wait(30) });
  timer.start().remove('a');
  await clock.advance(30);
  expectRefusal(() => timer.drain('a'), 'NO_SUCH_TASK', 'The id is "a", but must be that of a task in this timer.');
});

describe.each([[undefined], ['a']])('drain(%j), just after the start,', (id) => {
  const draining = (options, timerOptions) => {
    const world = setup({ random: () => 0.5, ...timerOptions });
    world.add({ callback: () => world.wait(30), ...options });
    world.timer.start();
    world.timer.drain(id).then(() => world.note('drained'));
    return world;
  };
  const overdue = { schedule: eachMultipleOf(1000), lastRunAt: EPOCH - 3000 };

  it.each([
    [overdue, 30],
    [{ ...overdue, catchUp: 'all' }, 90],
    [{ ...overdue, jitter: 200 }, 130],
    [{ ...overdue, when: () => false }, 0],
    [{ ...overdue, enabled: false }, 0],
    [{ every: 1000, lastRunAt: EPOCH - 3000, defer: true }, 30],
    [{ cooldown: 1000, lastRunAt: EPOCH - 3000 }, 30],
    [{ at: EPOCH - 1, jitter: 200 }, 130],
    [{ every: 1000, lead: true, defer: true }, 30],
    [{ at: EPOCH + 1 }, 0],
  ])('waits for the runs of %j that were due then', async (options, time) => {
    const { clock, log } = draining(options);
    await clock.advance(500);
    expect(log).toEqual([`drained at ${time}`]);
  });

  it.each(['pause', 'stop', 'reset'])('waits no longer for them after %s()', async (method) => {
    const { timer, clock, log } = draining({ ...overdue, jitter: 200 });
    await clock.advance(10);
    timer[method]();
    await clock.advance(500);
    expect(log).toEqual(['drained at 10']);
  });

  it("keeps the process of an unref'd timer alive until then", async () => {
    const { clock, host } = draining(overdue, { unref: true });
    expect(host.hints.unref).toBe(false);
    await clock.advance(500);
    expect(host.hints.unref).toBe(true);
  });
});
