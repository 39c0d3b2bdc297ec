import { accepting } from '../../core/input/readers.js';
import type { Event, TaskTimer, TaskTimerEvents } from '../../index.js';
import { EXTENSION, type Extension } from '../../old-core/timer/extension.js';

/** The payload of any event. */
export type AnyEvent = TaskTimerEvents[Event];

/** Takes a `TaskTimer`, also one from another copy of tickwell, as when `require` and `import` are mixed. */
export const readTimer = accepting<TaskTimer>('a TaskTimer', (value) => EXTENSION in Object(value));

/** What an add-on may do to a timer beyond its public API. */
export function extensionOf(timer: TaskTimer): Extension {
  return (timer as TaskTimer & { [EXTENSION]: Extension })[EXTENSION];
}
