import { readNonzeroDuration } from '../../input/duration.js';
import { TaskTimerError } from '../../input/errors.js';
import { label } from '../../input/task-id.js';
import type { PolicyOption, PolicyRun } from '../policy.js';

/** Gives up an attempt that takes longer than this. */
export const timeout: PolicyOption<number> = {
  read: readNonzeroDuration,
  create(limit, { deadlines, runs }) {
    const giveUp = (run: PolicyRun): void =>
      runs.giveUpAttempt(run, new TaskTimerError('TIMEOUT', `${label(run.task.id)} timed out after ${limit} ms.`));
    return { watchAttempt: (run) => deadlines.set(run.attemptStart, limit, giveUp, run) };
  },
};
