import { expect, it } from 'vitest';
import { expectRefusal, setup } from '../../support/setup.js';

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
