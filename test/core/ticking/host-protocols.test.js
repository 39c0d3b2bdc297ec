import { getEventListeners } from 'node:events';
import { inspect } from 'node:util';
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { Task, TaskTimer, Ticker } from '../../../src/index.js';
import { noop, setup, TIMERS } from '../../support/setup.js';

/** Compiles a function, as an app's build would: Node 20 cannot parse `using`. */
const compile = (source) =>
  new Function(`${transformSync(`const made = ${source}`, { target: 'node20' }).code}; return made`)();

const withUsing = compile('(resource, work) => { using held = resource; work(); }');
const withAwaitUsing = compile('async (resource, work) => { await using held = resource; work(); }');

describe.each(TIMERS)('a %s', (_, Timer) => {
  it.each([
    ['using', withUsing],
    ['await using', withAwaitUsing],
  ])('stops at the end of its `%s` block, and leaves no host timer or listener', async (_, inBlock) => {
    const { signal } = new AbortController();
    const { timer, host, log } = setup({ Timer, signal, watch: ['stopped'] });
    await inBlock(timer, () => timer.start());
    expect(log).toEqual(['stopped at 0']);
    expect([timer.state, host.pending, getEventListeners(signal, 'abort')]).toEqual(['stopped', 0, []]);
  });

  it('stays idle if it has never started in that block', async () => {
    const { timer, log } = setup({ Timer, watch: ['stopped'] });
    await withAwaitUsing(timer, noop);
    expect([timer.state, log]).toEqual(['idle', []]);
  });
});

describe('runs in flight at the end of a block', () => {
  it('are aborted by `using`', () => {
    const { timer, add, wait } = setup();
    const task = add({ lead: true, callback: ({ signal }) => wait(500, signal) });
    withUsing(timer, () => timer.start());
    expect(task.signal.aborted).toBe(true);
  });

  it('are aborted and awaited by `await using`', async () => {
    const { timer, clock, add, wait, note, log } = setup({ watch: ['taskEnd'] });
    add({ lead: true, callback: ({ signal }) => wait(500, signal).catch(() => wait(30)) });
    withAwaitUsing(timer, () => timer.start()).then(() => note('left'));
    await clock.advance(500);
    expect(log).toEqual(['taskEnd a at 30', 'left at 30']);
  });
});

describe('console.log', () => {
  const print = (value) => inspect(value, { breakLength: Infinity, compact: true });

  it("shows a task's class, id, status and next run", () => {
    const { timer, add } = setup();
    const task = add({ every: '5s' });
    timer.start();
    expect(print(task)).toBe(
      "Task { id: 'a', status: 'idle', description: 'every 5 seconds', nextRunAt: 2027-02-01T00:00:05.000Z }",
    );
  });

  it("shows a timer's class, state and tasks", () => {
    const timer = new TaskTimer(50).add(noop);
    expect(print(timer)).toBe(
      `TaskTimer { state: 'idle', interval: 50, tickCount: 0, tasks: [ ${print(timer.get('task1'))} ] }`,
    );
    expect(print(new Ticker(50))).toBe("Ticker { state: 'idle', interval: 50, tickCount: 0 }");
  });

  it('shows the name of a subclass', () => {
    class Poller extends TaskTimer {}
    class Poll extends Task {}
    expect(print(new Poller().add(new Poll({ id: 'a', callback: noop })))).toMatch(/^Poller \{.*\[ Poll \{ id: 'a'/);
  });
});

it("has the mark of Vue's markRaw() on all that has private fields, since a proxy could not read them", async () => {
  const { timer, add } = setup();
  const task = add();
  const objects = [new Ticker(), timer, task, await task.runNow()];
  expect(objects.map((object) => object.__v_skip)).toEqual([true, true, true, true]);
});
