import type { Run, Task, TaskTimer } from '../../../index.js';
import { extensionOf } from '../../shared/timer.js';
import { lastRunOf, type Past, withRun } from './health.js';

/** Hearing the end of a run makes it slower. After so many within `WINDOW` ms, only failures are heard until that ends. */
const MAX_HEARD = 20_000;
const WINDOW = 1000;

const NOTHING_HEARD = { past: {}, latestStart: -Infinity };

/** Stands in for a history: it keeps a few bytes on how each task's runs have ended. */
export class HeardRuns {
  readonly #timer: TaskTimer;
  readonly #pasts = new WeakMap<Task, { past: Past; latestStart: number }>();
  #stopHearing = (): void => {};
  #windowEndsAt = 0;
  #heardInWindow = 0;
  #rest: ReturnType<typeof setTimeout> | undefined;

  constructor(timer: TaskTimer) {
    this.#timer = timer;
    this.#hearEnds();
  }

  of(task: Task): Past {
    const { past, latestStart } = this.#pasts.get(task) ?? NOTHING_HEARD;
    const newest: Run | undefined = task.run;
    // The newest run may have ended before we began to listen, or while we rested.
    const isUnheard = newest?.duration !== undefined && newest.startedAt > latestStart;
    return isUnheard ? withRun(past, lastRunOf(newest)) : past;
  }

  close(): void {
    this.#stopHearing();
    clearTimeout(this.#rest);
  }

  #hearEnds(): void {
    this.#stopHearing();
    this.#stopHearing = extensionOf(this.#timer).observe(['taskEnd'], ({ task, run }) => {
      this.#remember(task, run);
      if (++this.#heardInWindow === MAX_HEARD) this.#endWindow();
    });
  }

  #remember(task: Task, run: Run): void {
    const { past, latestStart } = this.#pasts.get(task) ?? NOTHING_HEARD;
    this.#pasts.set(task, { past: withRun(past, lastRunOf(run)), latestStart: Math.max(latestStart, run.startedAt) });
  }

  #endWindow(): void {
    const now = performance.now();
    const rest = Math.max(0, this.#windowEndsAt - now);
    this.#heardInWindow = 0;
    this.#windowEndsAt = now + rest + WINDOW;
    if (!rest) return;
    this.#stopHearing();
    this.#stopHearing = extensionOf(this.#timer).observe(['taskError'], ({ task, run }) => this.#remember(task, run));
    this.#rest = setTimeout(() => this.#hearEnds(), rest);
  }
}
