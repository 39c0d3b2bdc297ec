import { expect, it } from 'vitest';
import { setup } from '../../support/setup.js';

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
