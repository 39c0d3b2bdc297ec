import { describe, expect, it, vi } from 'vitest';
import { Event, State, TaskTimer } from '../../../src/index.js';
import { captureConsole, captureUncaught, fail, noop, setup, TIMERS } from '../../support/setup.js';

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
  expect(log).toEqual([
    'taskError task2 boom at 100',
    'taskError task1 Task "task1" threw or rejected with undefined in place of an error. at 100',
  ]);
});

it('names the task that has failed on the console', async () => {
  const logged = captureConsole('error');
  await setup().add({ callback: fail }).runNow();
  expect(logged).toEqual([['%s failed:', 'Task "a"', new Error('boom')]]);
});

it("gives a task's own listeners the event first, with the task as `this`", async () => {
  const { timer, add } = setup();
  const heard = [];
  function listener({ name, source, data }) {
    heard.push([this === timer ? 'timer' : this.id, name, source === timer ? 'timer' : source.id, data.id]);
  }
  timer.on('taskError', listener).on('taskEnd', listener);
  await add({ callback: fail }).on('taskError', listener).once('taskEnd', listener).runNow();
  expect(heard).toEqual([
    ['a', 'taskError', 'a', 'a'],
    ['timer', 'taskError', 'a', 'a'],
    ['a', 'taskEnd', 'timer', 'a'],
    ['timer', 'taskEnd', 'timer', 'a'],
  ]);
});

it("behaves as eventemitter3 under the app's own emit()", () => {
  const { timer } = setup();
  const listener = vi.fn();
  expect(timer.on('mine', listener).emit('mine', 1, 2, 3)).toBe(true);
  expect(listener.mock.calls).toEqual([[1, 2, 3]]);
  expect(() => timer.on('mine', fail).emit('mine')).toThrow('boom');
  expect(() => timer.on('mine', 'listener')).toThrow(TypeError);
});

it('removes a listener that was added twice with one off()', () => {
  const { timer } = setup();
  expect(timer.on('tick', fail).on('tick', noop).on('tick', noop).off('tick', noop).listeners('tick')).toEqual([fail]);
});

it('has a constant for each event and each state, also on the class', () => {
  const inCapitals = (name) => name.replace(/[A-Z]/g, '_$&').toUpperCase();
  for (const [key, name] of Object.entries({ ...Event, ...State })) expect(inCapitals(name)).toBe(key);
  expect([Object.keys(Event).length, Object.keys(State).length]).toEqual([20, 4]);
  expect([TaskTimer.Event, TaskTimer.State]).toEqual([Event, State]);
});

describe('rethrow', () => {
  const afterOneTick = async (options, prepare) => {
    const [uncaught, logged] = [captureUncaught(), captureConsole('error')];
    const world = setup({ rethrow: true, ...options });
    prepare(world);
    world.timer.start();
    await world.clock.advance(100);
    return { ...world, uncaught: uncaught.map(({ message }) => message), logged };
  };

  describe.each(TIMERS)('on a %s', (_, Timer) => {
    it.each([
      ['throws', fail],
      ['rejects', async () => fail()],
    ])('turns what a listener %s into an uncaught exception, and calls the next listener', async (_, listener) => {
      const prepare = ({ timer, note }) => timer.on('tick', listener).on('tick', () => note('next'));
      expect(await afterOneTick({ Timer }, prepare)).toMatchObject({
        uncaught: ['boom'],
        logged: [],
        log: ['next at 100'],
      });
    });

    it('leaves an error to the error listener', async () => {
      const outcome = await afterOneTick({ Timer, watch: ['error'] }, ({ timer }) => timer.on('tick', fail));
      expect(outcome).toMatchObject({ uncaught: [], log: ['error boom at 100'] });
    });

    it('throws what the error listener throws', async () => {
      const prepare = ({ timer }) => timer.on('tick', fail).on('error', () => fail('mine'));
      expect(await afterOneTick({ Timer }, prepare)).toMatchObject({ uncaught: ['mine'], logged: [] });
    });

    it('is off by default', async () => {
      const outcome = await afterOneTick({ Timer, rethrow: undefined }, ({ timer }) => timer.on('tick', fail));
      expect(outcome).toMatchObject({ uncaught: [], logged: [[new Error('boom')]] });
    });
  });

  it.each([false, true])(
    'throws the failure of a run, and the tick goes on (silentErrors: %s)',
    async (silentErrors) => {
      const outcome = await afterOneTick({ silentErrors, watch: ['taskEnd'] }, ({ timer }) => timer.add([fail, noop]));
      expect(outcome).toMatchObject({
        uncaught: ['boom'],
        logged: [],
        log: ['taskEnd task1 at 100', 'taskEnd task2 at 100'],
      });
    },
  );

  it.each([
    ['the timer', ({ timer }) => timer.add(fail).on('taskError', noop)],
    ['the task', ({ add }) => add({ callback: fail }).on('taskError', noop)],
  ])('leaves a failure to a taskError listener on %s', async (_, prepare) => {
    expect(await afterOneTick({}, prepare)).toMatchObject({ uncaught: [], logged: [] });
  });

  it('throws what a condition throws', async () => {
    expect((await afterOneTick({}, ({ add }) => add({ when: fail }))).uncaught).toEqual(['boom']);
  });
});
