import { conflict } from '../input/readers.js';
import { label } from '../input/task-id.js';
import type { EventSender } from '../ticking/events.js';
import type { ActiveRun } from './active-run.js';
import type { PolicyTask } from './policy.js';
import type { RunFacts } from './run-events.js';

/** The timer's option `wrap`. */
export type Wrap<Task> = (task: Task, next: () => Promise<unknown>) => unknown;

/**
 * Calls `wrap` around attempts. Once `wrap` has called `next()`, it only watches: it can neither hide the callback's
 * error, nor fail work that was done because a monitor was down.
 */
export class Wrapper {
  readonly #wrap: Wrap<unknown>;
  readonly #events: EventSender<RunFacts>;
  readonly #calls = new Set<Promise<void>>();

  constructor(wrap: Wrap<unknown>, events: EventSender<RunFacts>) {
    this.#wrap = wrap;
    this.#events = events;
  }

  /** `begin` calls the callback. `fail` ends the attempt, if `wrap` never lets it begin. */
  around(run: ActiveRun<PolicyTask>, begin: () => void, fail: (error: unknown) => void): void {
    const call = this.#call(run, begin, fail).finally(() => this.#calls.delete(call));
    this.#calls.add(call);
  }

  /** Resolves once the calls of `wrap` that are still at work have ended. */
  async finish(): Promise<void> {
    await Promise.all(this.#calls);
  }

  async #call(run: ActiveRun<PolicyTask>, begin: () => void, fail: (error: unknown) => void): Promise<void> {
    const { task, attemptId } = run;
    const attempt = new Promise((resolve, reject) => {
      run.wrapped = { resolve, reject };
    });
    let failure: { error: unknown } | undefined;
    attempt.catch((error) => {
      failure = { error };
    });
    let hasBegun = false;
    const canBegin = (): boolean => !hasBegun && run.isUnderWay(attemptId);
    const next = (): Promise<unknown> => {
      if (!canBegin()) return attempt;
      hasBegun = true;
      begin();
      return attempt;
    };
    try {
      await this.#wrap.call(undefined, task.task, next);
      if (canBegin()) conflict(label(task.id), "the timer's wrap ended without calling next()");
    } catch (error) {
      if (canBegin()) fail(error);
      else if (!failure || error !== failure.error) this.#events.reportError(error, task);
    }
  }
}
