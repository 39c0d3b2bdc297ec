import { label } from '../input/task-id.js';
import type { ActiveRuns } from './active-runs.js';
import type { TaskRuns } from './task-runs.js';

/** An attempt seems to hang once it has lasted so many periods of its task, and so many ms. */
const HANG_PERIODS = 10;
const HANG_TIME = 600_000;
const LOOK_EVERY = 10_000;

/** Warns, once for each task, of the ways in which a run goes wrong without an error. */
export class Warnings {
  readonly #warned = new WeakSet<TaskRuns>();
  #nextLook = -Infinity;

  /** The timer has woken. An alarm for each run would cost more, and keep the process of a stopped timer alive. */
  lookForHangs<Task extends TaskRuns>(runs: ActiveRuns<Task>, now: number, periodOf: (task: Task) => number): void {
    if (now < this.#nextLook) return;
    this.#nextLook = now + LOOK_EVERY;
    for (const { task, policies, phase, attemptStart } of runs.toArray()) {
      const lasted = now - attemptStart;
      if (lasted < HANG_TIME || phase === 'betweenAttempts' || policies.named.timeout || policies.named.warnAfter)
        continue;
      if (this.#warned.has(task) || lasted < HANG_PERIODS * periodOf(task)) continue;
      const minutes = Math.floor(lasted / 60_000);
      this.#warn(
        task,
        `has a run that has not ended in ${minutes} minutes. Give it a timeout, or warnAfter if that is meant.`,
      );
    }
  }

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
