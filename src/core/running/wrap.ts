import { conflict } from '../input/readers.js';
import { label } from '../input/task-id.js';
import type { EventSender } from '../ticking/events.js';
import type { ActiveRun } from './active-run.js';
import type { PolicyTask } from './policy.js';
import type { RunFacts } from './run-events.js';

/** The timer's option `wrap`. */
export type Wrap<Task> = (task: Task, next: () => Promise<unknown>) => unknown;

/**
 * Calls `wrap` around an attempt. `begin` calls the callback, and `fail` ends the attempt if `wrap` never lets it begin.
 * Once `wrap` has called `next()`, it only watches: it can neither hide the callback's error, nor fail work that was done
 * because a monitor was down.
 */
export async function callWrap(
  wrap: Wrap<unknown>,
  run: ActiveRun<PolicyTask>,
  events: EventSender<RunFacts>,
  { begin, fail }: { begin(): void; fail(error: unknown): void },
): Promise<void> {
  const { task, attemptId } = run;
  const attempt = new Promise((resolve, reject) => {
    run.wrapped = { resolve, reject };
  });
  let failure: unknown;
  attempt.catch((error) => {
    failure = error;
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
    await wrap(task.task, next);
    if (canBegin()) conflict(label(task.id), "the timer's wrap ended without calling next()");
  } catch (error) {
    if (canBegin()) fail(error);
    else if (!failure || error !== failure) events.reportError(error, task);
  }
}
