import type { Run, Task, TaskTimer } from '../../../index.js';
import { extensionOf } from '../../shared/timer.js';
import type { Past } from './health.js';
import { RunTally } from './run-tally.js';

/** Hearing the end of a run makes it slower. After so many within `WINDOW` ms, only failures are heard until that ends. */
const MAX_HEARD = 20_000;
const WINDOW = 1000;

/** Stands in for a history: it keeps a few bytes on how each task's runs have ended. */
export class HeardRuns {
  readonly #timer: TaskTimer;
  readonly #tallies = new WeakMap<Task, RunTally>();
  #stopHearing = (): void => {};
  #windowEndsAt = 0;
  #heardInWindow = 0;
  #rest: ReturnType<typeof setTimeout> | undefined;

  constructor(timer: TaskTimer) {
    this.#timer = timer;
    this.#hearEnds();
  }

  of(task: Task): Past {
    const newest: Run | undefined = task.run;
    if (!newest) return {};
    const tally = this.#tallyOf(task);
    // The newest run may have ended before we began to listen, or while we rested.
    if (newest.duration !== undefined) tally.addIfNew(newest);
    return tally.past;
  }

  close(): void {
    this.#stopHearing();
    clearTimeout(this.#rest);
  }

  #hearEnds(): void {
    this.#stopHearing();
    this.#stopHearing = extensionOf(this.#timer).observe(['taskEnd'], ({ task, run }) => {
      this.#tallyOf(task).add(run);
      if (++this.#heardInWindow === MAX_HEARD) this.#endWindow();
    });
  }

  #tallyOf(task: Task): RunTally {
    const known = this.#tallies.get(task);
    if (known) return known;
    const tally = new RunTally();
    this.#tallies.set(task, tally);
    return tally;
  }

  #endWindow(): void {
    const now = performance.now();
    const rest = Math.max(0, this.#windowEndsAt - now);
    this.#heardInWindow = 0;
    this.#windowEndsAt = now + rest + WINDOW;
    if (!rest) return;
    this.#stopHearing();
    this.#stopHearing = extensionOf(this.#timer).observe(['taskError'], ({ task, run }) =>
      this.#tallyOf(task).add(run),
    );
    this.#rest = setTimeout(() => this.#hearEnds(), rest);
  }
}
