import { TaskTimerError } from '../../core/input/errors.js';
import { show } from '../../core/input/readers.js';

/** Refuses a pattern. `problem` gives the cause, and how to mend it. */
export function invalidCron(pattern: unknown, problem: string, cause?: unknown): never {
  throw new TaskTimerError('INVALID_CRON', `Cron pattern ${show(pattern)}: ${problem}.`, cause ? { cause } : undefined);
}
