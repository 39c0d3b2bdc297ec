import { describe, expect, it } from 'vitest';
import { EPOCH, eachMultipleOf, never, setup } from '../../support/setup.js';

describe("the timer's concurrency", () => {
  it('serves first come first, and starves nobody', async () => {
    const { timer, clock, add, log, wait } = setup({ concurrency: 1, watch: ['task'] });
    const tasks = ['a', 'b', 'c'].map((id) => add({ id, callback: () => wait(130) }));
    timer.start();
    await clock.advance(150);
    expect(tasks.map(({ status }) => status)).toEqual(['running', 'waiting', 'waiting']);
    await clock.advance(650);
    expect(log).toEqual([...'abcabc'].map((id, index) => `task ${id} at ${100 + 130 * index}`));
  });

  it('bounds the backlog of a task with unlimited lanes', async () => {
    const { timer, clock, add, log } = setup({ concurrency: 1, watch: ['taskSkipped'] });
    add({ concurrency: Infinity, callback: never });
    timer.start();
    await clock.advance(150_000);
    timer.stop();
    expect(log.at(-1)).toBe('taskSkipped a cancelled 1000 at 150000');
  });

  it('holds waiting runs during a pause, but not a manual one', async () => {
    const { timer, clock, add, log, wait } = setup({ concurrency: 1, watch: ['task'] });
    const [, , manual] = ['a', 'b', 'c'].map((id) =>
      add({ id, tickInterval: id === 'c' ? 99 : 1, callback: () => wait(30) }),
    );
    timer.start();
    await clock.advance(110);
    timer.pause();
    manual.runNow();
    await clock.advance(500);
    timer.resume();
    expect(log).toEqual(['task a at 100', 'task c at 130', 'task b at 610']);
  });

  it('starts thousands of waiting runs without growing the stack', async () => {
    const { timer, clock, add, wait } = setup({ concurrency: 1 });
    add({ callback: () => wait(10) });
    timer.add(Array(20_000).fill(() => {})).start();
    await clock.advance(110);
    expect(timer.taskRunCount).toBe(20_001);
  });
});

describe('when the limit cannot take all the runs that are due together', () => {
  it.each([
    ['on each tick', {}],
    ['by every', { every: 100 }],
    ['by a schedule', { schedule: eachMultipleOf(100) }],
    ['deferred', { defer: true }],
    ['by a rate', { rate: 10 }],
  ])('gives 7 tasks that run %s shares within a fifth of each other', async (_, cadence) => {
    const { timer, clock, add, wait } = setup({ concurrency: 2 });
    for (const id of 'abcdefg') add({ id, ...cadence, maxLateness: 200, callback: () => wait(130) });
    timer.start();
    await clock.advance(20_000);
    const runs = timer.tasks.map(({ currentRuns }) => currentRuns);
    expect(Math.min(...runs), `of ${runs}`).toBeGreaterThanOrEqual(0.8 * Math.max(...runs));
    expect(timer.taskRunCount).toBeGreaterThan(300);
  });

  it.each([[{}], [{ schedule: eachMultipleOf(100) }]])(
    'starts with the task that ran longest ago: %j',
    async (cadence) => {
      const { timer, clock, add, wait, log } = setup({ concurrency: 1, watch: ['task'] });
      for (const id of 'abc') add({ id, ...cadence, maxLateness: 10, callback: () => wait(50) });
      timer.start();
      await clock.advance(500);
      expect(log).toEqual([...'abcab'].map((id, index) => `task ${id} at ${100 * (index + 1)}`));
    },
  );
});

it('keeps to the order in which tasks were added while the limit can take them all', async () => {
  const { timer, clock, add, wait, log } = setup({ concurrency: 2, watch: ['task'] });
  add({ callback: () => wait(10) });
  add({ id: 'b', tickInterval: 2, callback: () => wait(10) });
  timer.start();
  await clock.advance(200);
  expect(log).toEqual(['task a at 100', 'task a at 200', 'task b at 200']);
});

it('gives slots to manual and scheduled runs in the order they asked', async () => {
  const { timer, clock, add, wait, log } = setup({ concurrency: 1, watch: ['task'] });
  const [first, second, , fourth] = [500, 500, 20, 500].map((ms, index) =>
    add({ id: `t${index + 1}`, at: EPOCH + ms, callback: () => wait(50) }),
  );
  timer.start();
  first.runNow();
  second.runNow();
  await clock.advance(30);
  fourth.runNow();
  await clock.advance(200);
  expect(log).toEqual(['task t1 at 0', 'task t2 at 50', 'task t3 at 100', 'task t4 at 150']);
});

it('lets a forced run past the limit, and gives null for a manual run that stop() finds waiting', async () => {
  const { timer, add } = setup({ concurrency: 1 });
  const [busy, waiting, forced] = [...'abc'].map((id) => add({ id, callback: never }));
  busy.runNow();
  const outcome = waiting.runNow();
  forced.runNow({ force: true });
  timer.stop();
  expect(await outcome).toBeNull();
  expect([waiting.stats, forced.starts]).toEqual([{ runs: 0, failures: 0, skipped: 0 }, [0]]);
});

it('checks a run again after its wait for a slot', async () => {
  const { timer, clock, add, wait, log } = setup({ concurrency: 1, watch: ['task', 'taskSkipped'] });
  add({ totalRuns: 1, callback: () => wait(50) });
  add({ id: 'late', every: '1h', delay: 100, maxLateness: 50 });
  add({ id: 'unwanted', every: '1h', delay: 100, when: () => clock.now() < 120 });
  add({ id: 'wanted', every: '1h', delay: 100, maxLateness: 51 });
  timer.start();
  await clock.advance(200);
  expect(log.slice(1)).toEqual([
    'taskSkipped late late 1 at 150',
    'taskSkipped unwanted condition 1 at 150',
    'task wanted at 150',
  ]);
});

it.each([
  [4, 203, 183],
  [6, 150, 251],
  [8, 100, 383],
])('shares one slot evenly among %i tasks of %i ms with a maxLateness of %i', async (count, work, maxLateness) => {
  const { timer, clock, wait } = setup({ concurrency: 1 });
  const reasons = new Set();
  timer.on('taskSkipped', ({ reason }) => reasons.add(reason));
  timer.add(Array(count).fill({ maxLateness, callback: () => wait(work) })).start();
  while (timer.taskRunCount < 10 * count) await clock.advance(500);
  const runs = timer.tasks.map(({ currentRuns }) => currentRuns);
  expect(Math.min(...runs), `of ${runs}`).toBeGreaterThanOrEqual(0.8 * Math.max(...runs));
  expect(['late', 'overlap']).toEqual(expect.arrayContaining([...reasons]));
});

it('keeps the run that waits for a slot, and skips the newer ones of its task', async () => {
  const { timer, clock, add, wait, log } = setup({ concurrency: 1, watch: ['taskSkipped'] });
  add({ id: 'busy', totalRuns: 1, callback: () => wait(250) });
  const task = add();
  timer.start();
  await clock.advance(350);
  expect(task.run).toMatchObject({ scheduledAt: EPOCH + 100, startedAt: EPOCH + 350 });
  expect(log).toEqual(['taskSkipped a overlap 1 at 200', 'taskSkipped a overlap 1 at 300']);
});

it('gives a slot that has just come free to the run that has waited, not to one that a listener asks for', async () => {
  const { timer, clock, add, wait, log } = setup({ concurrency: 1, watch: ['task'] });
  const [first, waiting, latecomer] = [...'abc'].map((id) => add({ id, callback: () => wait(50) }));
  first.on('taskEnd', () => void latecomer.runNow()).runNow();
  waiting.runNow();
  await clock.advance(200);
  expect([log, timer.taskRunCount]).toEqual([['task a at 0', 'task b at 50', 'task c at 100'], 3]);
});

it("under overlap: 'replace', skips a run whose lane is held by one that waits for a slot", async () => {
  const { timer, clock, add, log } = setup({ concurrency: 1, watch: ['taskSkipped', 'error'] });
  add({ id: 'busy', totalRuns: 1, callback: never });
  add({ overlap: 'replace' });
  timer.start();
  await clock.advance(200);
  expect(log).toEqual(['taskSkipped a overlap 1 at 200']);
});
