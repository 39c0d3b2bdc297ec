import { expect, it } from 'vitest';
import { EPOCH, fail, noop, setup } from '../../support/setup.js';

it.each([
  ['returns', () => {}],
  ['throws', fail],
])('does not charge the next task for what a callback does between done() and when it %s', async (_, end) => {
  const { timer, clock, add, wait } = setup();
  timer.add({
    totalRuns: 1,
    callback(_task, done) {
      done();
      clock.stall(200);
      end();
    },
  });
  const next = add({ totalRuns: 1, timeout: 150, callback: () => wait(50) });
  timer.start();
  await clock.advance(400);
  expect(next.run).toMatchObject({ duration: 50, error: undefined });
});

it.each([
  ['a listener for the end of a run', () => ({}), 'taskEnd'],
  ['a listener for a completion', () => ({ totalRuns: 1 }), 'taskCompleted'],
  ['a condition that says no', (slow) => ({ when: slow })],
])('does not charge the next task for %s', async (_, optionsWith, event) => {
  const { timer, clock, add } = setup();
  const slow = () => void clock.stall(30);
  timer.add([noop, { id: 'middle', ...optionsWith(slow), callback: noop }]);
  if (event) timer.get('middle').on(event, slow);
  const next = add();
  timer.start();
  await clock.advance(100);
  expect(next.run).toMatchObject({ startedAt: EPOCH + 130, duration: 0 });
});

it('does not charge a task for its own condition', async () => {
  const { timer, clock, add } = setup();
  timer.add(noop);
  const task = add({ when: () => clock.stall(30) ?? true });
  timer.start();
  await clock.advance(100);
  expect(task.run).toMatchObject({ startedAt: EPOCH + 130, duration: 0 });
});
