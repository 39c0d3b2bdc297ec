// The API page leaves no public name out.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { EventEmitter } from 'eventemitter3';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { OPTION_NAMES } from '../../src/core/timer/task-settings.js';
import { TIMER_READERS } from '../../src/core/timer/timer-options.js';
import { ErrorCode, Event, TaskTimer } from '../../src/index.js';
import { installPacked } from '../support/package.js';
import { read } from './manual.js';

let packed;
let installed;
beforeAll(async () => {
  packed = await installPacked();
  installed = join(packed.folder, 'node_modules/tickwell');
});
afterAll(() => packed?.remove());

/** Those of `names` that begin no span of code on the page, alone or after `await`. */
const missingOf = (names) => names.filter((name) => !new RegExp(`\`(await )?${name}[\`(]`).test(read('docs/api.md')));

/** The names of an object's own properties, and of those that it inherits from tickwell's classes. */
function membersOf(object) {
  if (!object || object === Object.prototype) return [];
  const names = Object.getOwnPropertyNames(object).filter((name) => name !== 'constructor' && !name.startsWith('_'));
  return [...names, ...membersOf(Object.getPrototypeOf(object))];
}

it('names every entry, and all that it exports', () => {
  const { exports } = JSON.parse(read('package.json'));
  const names = Object.entries(exports).flatMap(([entry, { import: files }]) => {
    if (!files) return [];
    const declarations = readFileSync(join(installed, files.types), 'utf8');
    const lists = [...declarations.matchAll(/^export (?:type )?\{(.*?)\}/gms)].map(([, list]) => list);
    expect(lists, entry).not.toEqual([]);
    return [join('tickwell', entry), ...lists.join().match(/\w+(?=\s*(,|$))/g)];
  });
  expect(missingOf(names)).toEqual([]);
});

it('names every script', () => {
  const scripts = readdirSync(join(installed, 'dist')).filter((file) => file.endsWith('.min.js'));
  expect(missingOf(scripts.map((file) => `dist/${file}`))).toEqual([]);
});

it('names every option, event and error code', () => {
  const options = [...OPTION_NAMES, ...Object.keys(TIMER_READERS)];
  expect(missingOf([...options, ...Object.values(Event), ...Object.values(ErrorCode)])).toEqual([]);
});

it('names every member of a timer, a task and a run', async () => {
  const timer = new TaskTimer().add(() => {});
  const [task] = timer.tasks;
  const members = [timer, task, await task.runNow()].flatMap(membersOf);
  expect(missingOf(members.filter((name) => !(name in EventEmitter.prototype)))).toEqual([]);
});
