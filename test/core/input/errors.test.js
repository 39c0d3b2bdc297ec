import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { TaskTimerError } from '../../../src/index.js';

/** A second copy of the class, renamed as in a minified build. */
function loadCopy() {
  const entryPoints = [fileURLToPath(new URL('../../../src/core/input/errors.ts', import.meta.url))];
  const { outputFiles } = buildSync({ entryPoints, bundle: true, minify: true, globalName: 'copy', write: false });
  return new Function(`${outputFiles[0].text}; return copy.TaskTimerError`)();
}
const Copy = loadCopy();

it('is an instance of the class in another copy of tickwell', () => {
  expect(Copy).not.toBe(TaskTimerError);
  expect(new Copy('TIMEOUT', 'late') instanceof TaskTimerError).toBe(true);
  expect(new TaskTimerError('TIMEOUT', 'late') instanceof Copy).toBe(true);
});

it('keeps subclasses apart', () => {
  class Mine extends TaskTimerError {}
  class Yours extends TaskTimerError {}
  const classesOf = (error) => [Error, TaskTimerError, Copy, Mine, Yours].map((each) => error instanceof each);
  expect(classesOf(new Mine('TIMEOUT', 'late'))).toEqual([true, true, true, true, false]);
  expect(classesOf(new Copy('TIMEOUT', 'late'))).toEqual([true, true, true, false, false]);
  expect(Mine.name).toBe('Mine');
});

it('takes nothing else for one', () => {
  const lookalike = Object.assign(new Error('late'), { name: 'TaskTimerError', code: 'TIMEOUT' });
  const others = [lookalike, null, undefined, 'late', {}];
  expect(others.filter((value) => value instanceof TaskTimerError)).toEqual([]);
});

it('prints under its own name after minifying', () => {
  const error = new Copy('TIMEOUT', 'late');
  expect(error.constructor.name).toBe('TaskTimerError');
  expect(inspect(error)).toMatch(/^TaskTimerError: late\n/);
});
