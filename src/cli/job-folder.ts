import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { loadTasks } from '../add-ons/node/index.js';
import { messageOf } from '../add-ons/shared/errors.js';
import { TaskTimer, TaskTimerError } from '../index.js';
import { WrongCall } from './call.js';

/** If it cannot be looked at for another cause, `loadTasks` names that. */
const isNoFolder = (path: string): Promise<boolean> =>
  stat(path).then(
    (stats) => !stats.isDirectory(),
    ({ code }) => code === 'ENOENT' || code === 'ENOTDIR',
  );

/** The timer's own remedies speak to a program, which can choose its ids and its interval. */
function explainRefusal(error: unknown): string {
  const message = messageOf(error);
  return error instanceof TaskTimerError && error.code === 'DUPLICATE_TASK_ID'
    ? `${message} Two job files have that name or id.`
    : message.replace(
        'Use a shorter interval, or rate',
        'The command ticks once a second, so use "1s" or more, or rate',
      );
}

/** A timer that has the jobs of a folder, and is not started. */
export async function loadJobFolder(folder: string): Promise<TaskTimer> {
  if (await isNoFolder(folder)) {
    throw new WrongCall(`There is no folder ${resolve(folder)}. Give the folder that holds the job files.`);
  }
  const jobs = await loadTasks(folder);
  if (!jobs.length) {
    throw new WrongCall(`${folder} has no job. Add a file such as backup.mjs that exports { every: '1h', callback }.`);
  }
  try {
    return new TaskTimer().add(jobs);
  } catch (error) {
    throw new Error(explainRefusal(error));
  }
}
