import { readdir, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isObject } from '../../core/input/readers.js';
import { Task, type TaskOptions, TaskTimerError } from '../../index.js';
import { messageOf } from '../shared/errors.js';
import { readPath } from './path.js';

function isModule(name: string): boolean {
  const runsTypeScript = 'typescript' in process.features && !!process.features.typescript;
  // A dot marks the files of editors and systems, and an underscore a module that tasks share.
  return !/^[._]/.test(name) && (/\.[cm]?js$/.test(name) || (runsTypeScript && /(?<!\.d)\.[cm]?ts$/.test(name)));
}

function blame(path: string): (cause: unknown) => never {
  return (cause) => {
    throw new TaskTimerError('LOAD_FAILED', `Cannot load ${path}: ${messageOf(cause)}`, { cause });
  };
}

async function loadTask(path: string): Promise<TaskOptions[]> {
  if (!(await stat(path)).isFile()) return [];
  let { default: exported } = await import(pathToFileURL(path).href);
  if (exported?.__esModule) exported = exported.default;
  if (typeof exported === 'function') exported = { callback: exported };
  if (!isObject(exported)) throw new TypeError('it must export the options of a task by default.');
  const options = { ...exported, id: exported.id ?? parse(path).name } as TaskOptions;
  // Checked here, where the error can still name the file.
  new Task(options);
  return [options];
}

/**
 * The task options that the modules in a folder export by default, in name order, for `timer.add()`.
 * A task without an `id` gets its file's base name.
 */
export async function loadTasks(folder: string | URL): Promise<TaskOptions[]> {
  const root = readPath(folder, 'loadTasks: folder');
  const names = await readdir(root).catch(blame(root));
  const tasks: TaskOptions[] = [];
  for (const name of names.filter(isModule).sort()) {
    const path = join(root, name);
    tasks.push(...(await loadTask(path).catch(blame(path))));
  }
  return tasks;
}
