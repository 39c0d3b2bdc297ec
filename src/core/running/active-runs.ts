import type { ActiveRun } from './active-run.js';
import type { PolicyTask } from './policy.js';

/** The runs in flight of one timer. They are linked to each other, since a `Set` would cost more than a short run does. */
export class ActiveRuns<Task extends PolicyTask> {
  size = 0;
  #newest: ActiveRun<Task> | undefined;

  add(run: ActiveRun<Task>): void {
    run.older = this.#newest;
    if (run.older) run.older.newer = run;
    this.#newest = run;
    this.size++;
  }

  delete(run: ActiveRun<Task>): void {
    const { older, newer } = run;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    run.older = run.newer = undefined;
    this.size--;
  }

  /** Oldest first. */
  toArray(): ActiveRun<Task>[] {
    const runs: ActiveRun<Task>[] = [];
    for (let run = this.#newest; run; run = run.older) runs.push(run);
    return runs.reverse();
  }
}
