import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { loadTasks } from '../add-ons/node/index.js';
import { TaskTimer } from '../index.js';
import { WrongCall } from './call.js';

/** A timer that has the jobs of a folder, and is not started. */
export async function loadJobFolder(folder: string): Promise<TaskTimer> {
  // With the slash, a file of that name does not count.
  if (!existsSync(`${folder}/`)) {
    throw new WrongCall(`There is no folder ${resolve(folder)}. Give the folder that holds the job files.`);
  }
  const jobs = await loadTasks(folder);
  if (!jobs.length) {
    throw new WrongCall(`${folder} has no job. Add a file such as backup.mjs that exports { every: '1h', callback }.`);
  }
  return new TaskTimer().add(jobs);
}
