// Runs the tests that the manual shows, each with the test runner that it is written for.
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ROOT, run, writeFiles } from '../support/machine.js';
import { installPacked } from '../support/package.js';
import { FILES } from './manual.js';

/** `sign` is text that only the tests for that runner have. */
const RUNNERS = [
  {
    name: 'Vitest',
    sign: "from 'vitest'",
    args: ['node_modules/vitest/vitest.mjs', 'run'],
    passed: /Tests +\d+ passed/,
  },
  {
    name: 'Jest',
    sign: 'jest.',
    args: ['node_modules/jest/bin/jest.js', '--no-watchman'],
    passed: /Tests: +\d+ passed/,
  },
  { name: 'node:test', sign: "from 'node:test'", args: ['--test', '--test-reporter=tap'], passed: /# pass [1-9]/ },
];
const TESTS = Object.keys(FILES).filter((file) => file.includes('.test.'));
const testsFor = ({ sign }) => TESTS.filter((file) => FILES[file].includes(sign));

let packed;
beforeAll(async () => {
  packed = await installPacked('jest@30');
  symlinkSync(join(ROOT, 'node_modules/vitest'), join(packed.folder, 'node_modules/vitest'));
  writeFiles(packed.folder, FILES);
}, 300_000);
afterAll(() => packed?.remove());

it('has one runner for each test', () => {
  expect(RUNNERS.flatMap(testsFor).sort()).toEqual(TESTS.toSorted());
});

it.each(RUNNERS)('the tests for $name pass', async (runner) => {
  const options = { cwd: packed.folder, env: { PATH: process.env.PATH, NO_COLOR: '1' } };
  expect(await run(process.execPath, [...runner.args, ...testsFor(runner)], options)).toMatch(runner.passed);
});
