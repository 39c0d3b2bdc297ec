import { expect, it } from 'vitest';
import { expectRefusal, setup } from '../../../support/setup.js';

it.each([[0], ['0'], ['0m']])('refuses every: %j, and says how to switch a task off', (every) => {
  const { add } = setup();
  const task = add({ every: 500 });
  expectRefusal(() => add({ id: 'b', every }), 'INVALID_OPTION', 'To switch the task off, use enabled: false.');
  expectRefusal(() => task.update({ every }), 'INVALID_OPTION', 'enabled: false');
  expect(task.every).toBe(500);
});
