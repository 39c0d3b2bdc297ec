import { conflict } from '../../core/input/readers.js';
import { label } from '../input/task-options.js';
import { type Dispatcher, isThenable } from '../timer/events/dispatcher.js';
import type { Job } from '../timer/job.js';

/** Asks a task's `when` or `until`. A hook that is at fault is reported, and its answer is `undefined`. */
export function answerOf(job: Job, name: 'when' | 'until', events: Dispatcher): boolean | undefined {
  const hook = job.options[name];
  if (!hook) return name === 'when';
  try {
    const answer = hook(job.task);
    if (!isThenable(answer)) return !!answer;
    answer.then(undefined, (error) => events.fault(error, job));
    conflict(label(job.id), `${name} returned a promise, but must answer at once`);
  } catch (error) {
    events.fault(error, job);
    return undefined;
  }
}
