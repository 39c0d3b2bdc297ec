import { readdir, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type TaskOptions, TaskTimerError } from '../../index.js';
import { messageOf } from '../shared/errors.js';
import { messageWithLocation, revealHeading } from './error-location.js';
import { explainImportFailure } from './import-failure.js';
import { readJobModule } from './job-module.js';
import { readPath } from './path.js';

// In any letter case, so that BACKUP.MJS is loaded or refused, and never passed over in silence.
const JAVASCRIPT = /\.[cm]?js$/i;
const NEEDS_COMPILING = /\.([cm]?ts|[jt]sx)$/i;
/** A leading dot marks the files of editors and systems, and an underscore a module that jobs share. */
const NOT_A_JOB = /^[._]|\.(test|spec)\.\w+$|\.d\.[cm]?ts$/i;

const FOLDER_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such folder (ENOENT).',
  ENOTDIR: 'it is not a folder (ENOTDIR). Give the folder that holds the job files.',
};

/** The job files among the names in a folder, in name order. A compiled file stands for its source. */
function selectJobFiles(names: string[]): string[] {
  const candidates = names.filter((name) => !NOT_A_JOB.test(name)).sort();
  const compiled = new Set(candidates.filter((name) => JAVASCRIPT.test(name)).map((name) => parse(name).name));
  return candidates.filter(
    (name) => JAVASCRIPT.test(name) || (NEEDS_COMPILING.test(name) && !compiled.has(parse(name).name)),
  );
}

function cannotLoad(path: string, cause: unknown, problem = messageOf(cause)): never {
  throw new TaskTimerError('LOAD_FAILED', `Cannot load ${path}: ${problem}`, { cause });
}

/** The task in a file, or nothing if the path is a folder. */
async function loadTask(path: string): Promise<TaskOptions | undefined> {
  const stats = await stat(path).catch((cause) => cannotLoad(path, cause));
  if (!stats.isFile()) return undefined;
  const namespace = await import(pathToFileURL(path).href).catch(async (cause) => {
    revealHeading(cause);
    cannotLoad(path, cause, (await explainImportFailure(path, cause)) ?? messageWithLocation(path, cause));
  });
  try {
    return readJobModule(namespace, parse(path).name);
  } catch (cause) {
    return cannotLoad(path, cause);
  }
}

/**
 * Imports the files in a folder in the order of their names, and resolves with their tasks, ready for `timer.add()`.
 * A file's default export is a task's options, a `Task`, or a callback whose options are named exports.
 * A task without an `id` gets its file's name, less the extension. A folder with no job file gives an empty list.
 * It rejects with `LOAD_FAILED` if the folder is missing, or a file is broken.
 */
export async function loadTasks(folder: string | URL): Promise<TaskOptions[]> {
  const root = readPath(folder, 'loadTasks: folder');
  const names = await readdir(root).catch((cause) => cannotLoad(root, cause, FOLDER_PROBLEMS[cause.code]));
  const tasks: TaskOptions[] = [];
  for (const name of selectJobFiles(names)) {
    const task = await loadTask(join(root, name));
    if (task) tasks.push(task);
  }
  return tasks;
}
