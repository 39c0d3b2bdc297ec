import { aFunction, conflict } from '../../input/readers.js';
import { label } from '../../input/task-id.js';
import { isThenable } from '../../ticking/emitter.js';
import type { PolicyOption } from '../policy.js';

type Condition = (task: unknown) => unknown;

/** A function that is asked before each run. One that is at fault is reported, and the run is skipped. */
function condition(name: string, ifTrue: 'start' | 'complete', ifFalse: 'start' | 'skip'): PolicyOption<Condition> {
  return {
    read: aFunction(),
    create: (ask, { events }) => ({
      confirm(task) {
        try {
          const answer = ask(task.task);
          if (!isThenable(answer)) return answer ? ifTrue : ifFalse;
          answer.then(undefined, (error) => events.reportError(error, task));
          conflict(label(task.id), `${name} returned a promise, but must answer at once`);
        } catch (error) {
          events.reportError(error, task);
        }
        return 'skip';
      },
    }),
  };
}

/** `true` completes the task instead of starting the run. */
export const until = condition('until', 'complete', 'start');

/** `false` skips the run. */
export const when = condition('when', 'start', 'skip');
