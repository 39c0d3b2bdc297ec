import { expect, it } from 'vitest';
import { expectRefusal, setup } from '../../../support/setup.js';

it.each([[0], ['0'], ['0m']])('refuses every: %j, and says how to switch a task off', (every) => {
  const { add } = setup();
  const task = add({ every: 500 });
  expectRefusal(() => add({ id: 'b', every }), 'INVALID_OPTION', 'To switch the task off, use enabled: false.');
  expectRefusal(() => task.update({ every }), 'INVALID_OPTION', 'enabled: false');
  expect(task.every).toBe(500);
});

it.each([[{ every: 0, enabled: false }], [{ every: { max: 0 } }], [{ every: { min: 0, max: 500 } }]])(
  'asks for a longer period in %j, which no interval would suit',
  (options) => expectRefusal(() => setup().add(options), 'INVALID_OPTION', 'Make it longer.'),
);
