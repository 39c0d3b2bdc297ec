import { label } from '../input/task-id.js';
import type { TaskRuns } from './task-runs.js';

/** Warns, once for each task, of the two ways in which `done` goes wrong without an error. */
export class DoneWarnings {
  readonly #warned = new WeakSet<TaskRuns>();

  /** A run of the task is skipped because its lanes are busy. */
  onOverlap(task: TaskRuns): void {
    if (!task.activeRuns.some(({ phase }) => phase === 'lacksDone')) return;
    this.#warn(task, 'is skipped because its callback has not called done. Call it, or drop that parameter.');
  }

  /** The callback has called `done` with an error, though it does not declare that parameter. */
  onUndeclared(task: TaskRuns): void {
    this.#warn(
      task,
      'called done, but its callback does not declare that parameter, so its runs end when it returns. ' +
        'Write it as (task, done) => ..., without rest or default parameters.',
    );
  }

  #warn(task: TaskRuns, text: string): void {
    if (this.#warned.has(task)) return;
    this.#warned.add(task);
    console.warn(`${label(task.id)} ${text}`);
  }
}
