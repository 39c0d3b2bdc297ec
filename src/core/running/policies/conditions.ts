import { aFunction, conflict } from '../../input/readers.js';
import { label } from '../../input/task-id.js';
import { isThenable } from '../../ticking/emitter.js';
import type { PolicyOption, PolicyTask, PolicyTools } from '../policy.js';

type Condition = (task: unknown) => unknown;

/** What a user's function has answered. Throws if that is a promise, and reports what that rejects with. */
export function atOnce(answer: unknown, name: string, task: PolicyTask, events: PolicyTools['events']): unknown {
  if (!isThenable(answer)) return answer;
  answer.then(undefined, (error) => events.reportError(error, task));
  conflict(label(task.id), `${name} returned a promise, but must answer at once`);
}

/** A function that is asked before each run. One that is at fault is reported, and the run is skipped. */
function condition(name: string, ifTrue: 'start' | 'complete', ifFalse: 'start' | 'skip'): PolicyOption<Condition> {
  return {
    read: aFunction(),
    create: (ask, { events }) => ({
      confirm(task) {
        try {
          return atOnce(ask(task.task), name, task, events) ? ifTrue : ifFalse;
        } catch (error) {
          events.reportError(error, task);
          return 'skip';
        }
      },
    }),
  };
}

/** `true` completes the task instead of starting the run. */
export const until = condition('until', 'complete', 'start');

/** `false` skips the run. */
export const when = condition('when', 'start', 'skip');
