import type { TaskTimer } from '../../index.js';
import { type AnyEvent, observe } from '../shared/timer.js';
import { eventMessage } from './serialise.js';
import type { Session } from './session.js';

/** After these, any task's next run may have moved, so clients get the whole state again. */
const UPHEAVALS = ['started', 'paused', 'resumed', 'stopped', 'reset', 'clockJump'];

/** Passes a timer's events on to its clients. Returns a function that ends it. */
export function relay(timer: TaskTimer, sessions: Iterable<Session>): () => void {
  const listener = Object.assign(
    (event: AnyEvent): void => {
      let text: string | undefined;
      const serialise = (): string => {
        text ??= JSON.stringify(eventMessage(event));
        return text;
      };
      for (const session of sessions) {
        if (UPHEAVALS.includes(event.name)) session.pushSnapshot();
        session.push(serialise);
      }

      // Having a listener keeps an error off the console, and being watched must not have that effect.
      if (event.name !== 'error' && (event.name !== 'taskError' || timer.silentErrors)) return;
      const listeners = timer.listeners(event.name);
      if (listeners[0] !== listener || !listeners.every((other) => 'isRelay' in other)) return;
      if (event.name === 'error') console.error(event.error);
      else console.error('Task "%s" failed:', event.task.id, event.error);
    },
    { isRelay: true },
  );
  return observe(timer, listener);
}
