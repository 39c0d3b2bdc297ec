import { describe, expect, it } from 'vitest';
import { never, setup } from '../../support/setup.js';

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
