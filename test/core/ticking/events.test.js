import { expect, it, vi } from 'vitest';
import { fail, noop, setup } from '../../support/setup.js';

it('frees the lane when the task throws and so does the taskError listener', async () => {
  const { timer, clock, add, log } = setup({ watch: ['task', 'error'] });
  add({ callback: fail });
  timer.on('taskError', () => fail('listener')).start();
  await clock.advance(200);
  expect(log).toEqual(['task a at 100', 'error a listener at 100', 'task a at 200', 'error a listener at 200']);
});

it('sends to the console what nobody listens to', async () => {
  const logged = vi.spyOn(console, 'error').mockImplementation(noop);
  const { timer, clock, add } = setup();
  const task = add({ id: '%s', callback: fail });
  const messages = async () => {
    logged.mockClear();
    await clock.advance(100);
    return logged.mock.calls.map((call) => call.at(-1).message);
  };
  timer.start();
  expect(await messages()).toEqual(['boom']);
  task.once('taskError', noop);
  expect(await messages()).toEqual([]);
  timer.silentErrors = true;
  timer.on('tick', () => fail('listener'));
  expect(await messages()).toEqual(['listener']);
  timer.on('error', () => fail('error listener'));
  expect(await messages()).toEqual(['error listener']);
});

it("keeps eventemitter3's once, context and off", async () => {
  const { timer, clock } = setup();
  const context = {};
  const [once, removed, bound] = [vi.fn(), vi.fn(), vi.fn()];
  timer.once('tick', once).on('tick', removed).on('tick', bound, context).off('tick', removed).start();
  await clock.advance(200);
  expect(once.mock.calls).toEqual([[{ name: 'tick', timer, source: timer, tick: 1, lateness: 0, replayed: false }]]);
  expect(removed).not.toHaveBeenCalled();
  expect(bound.mock.contexts).toEqual([context, context]);
  expect(timer.listeners('tick')).toEqual([bound]);
});

it('lets a task hear its own events alone', async () => {
  const { timer, clock, add, note, log } = setup();
  const listener = ({ task, run }) => note(`${task.id} ${run.number}`);
  const task = add().on('taskEnd', listener);
  add({ id: 'b' });
  timer.start();
  await clock.advance(200);
  task.off('taskEnd', listener);
  await clock.advance(200);
  expect(log).toEqual(['a 1 at 100', 'a 2 at 200']);
  expect(() => task.on('tick', noop)).toThrow(/"tick", but must be "taskAdded" or/);
});

it('reports a failure without an error object, and a thenable that throws', async () => {
  const { timer, clock, log } = setup({ watch: ['taskError'] });
  // biome-ignore lint/suspicious/noThenProperty: that is the input under test.
  timer.add([() => Promise.reject(), () => ({ then: fail })]).start();
  await clock.advance(100);
  expect(log).toEqual(['taskError task2 boom at 100', 'taskError task1 at 100']);
});
