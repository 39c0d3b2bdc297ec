import { describe, expect, it, vi } from 'vitest';
import { fail, setup } from '../../../support/setup.js';

describe('conditions', () => {
  it('skips on `when`, and completes on `until`', async () => {
    const { timer, clock, add, log } = setup({ watch: ['task', 'taskSkipped', 'taskCompleted'] });
    add({ when: () => timer.tickCount !== 2, until: (task) => task.currentRuns === 2 });
    timer.start();
    await clock.advance(600);
    expect(log).toEqual([
      'task a at 100',
      'taskSkipped a condition 1 at 200',
      'task a at 300',
      'taskSkipped a condition 1 at 400',
      'taskCompleted a at 400',
    ]);
  });

  it.each([
    [{ when: fail }, 'boom'],
    [{ until: fail }, 'boom'],
    [{ when: async () => true }, 'INVALID_OPTION'],
    [{ until: async () => false }, 'INVALID_OPTION'],
  ])('reports a hook that throws or returns a promise, and skips the run (%#)', async (hook, error) => {
    const { timer, clock, add, log } = setup({ watch: ['task', 'taskSkipped', 'error', 'taskCompleted'] });
    add(hook);
    timer.start();
    await clock.advance(100);
    expect(log).toEqual([`error a ${error} at 100`, 'taskSkipped a condition 1 at 100']);
  });

  it('starts no run when the hook itself stops the timer', async () => {
    const { timer, clock, add, log } = setup({ watch: ['task', 'taskSkipped'] });
    add({ when: () => timer.stop() });
    timer.start();
    await clock.advance(100);
    expect(log).toEqual(['taskSkipped a cancelled 1 at 100']);
  });

  it('goes on with a cooldown after a skip', async () => {
    const { timer, clock, add } = setup();
    const task = add({ cooldown: 200, when: () => clock.now() > 300 });
    timer.start();
    await clock.advance(600);
    expect(task.starts).toEqual([400, 600]);
  });
});

it('does not ask `when` once `until` has said yes', async () => {
  const { timer, clock, add } = setup();
  const when = vi.fn();
  const task = add({ when, until: () => true });
  timer.start();
  await clock.advance(100);
  expect([when.mock.calls, task.status]).toEqual([[], 'completed']);
});

it('names the condition that returns a promise, and reports its rejection too', async () => {
  const { timer, clock, add } = setup();
  const messages = [];
  add({ when: async () => fail() });
  add({ id: 'b', until: async () => {} });
  timer.on('error', ({ error }) => messages.push(error.message)).start();
  await clock.advance(100);
  expect(messages).toEqual([
    'Task "a": when returned a promise, but must answer at once.',
    'Task "b": until returned a promise, but must answer at once.',
    'boom',
  ]);
});

it('asks once for each run of a share', async () => {
  const { timer, clock, add } = setup();
  const answers = [true, false, true];
  const task = add({ rate: 30, when: () => answers.shift() });
  timer.start();
  await clock.advance(100);
  expect([task.stats, answers]).toEqual([{ runs: 2, failures: 0, skipped: 1 }, []]);
});
