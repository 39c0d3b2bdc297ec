import { Event, type TaskTimer } from '../../../index.js';
import { extensionOf } from '../../shared/timer.js';
import { eventMessage } from './serialise.js';
import type { Session } from './session.js';

/** After these, any task's next run may have moved, so clients get the whole state again. */
const UPHEAVALS = ['started', 'paused', 'resumed', 'stopped', 'reset', 'clockJump'];

/** Passes a timer's events on to its clients. Returns a function that ends it. */
export function relay(timer: TaskTimer, sessions: Iterable<Session>): () => void {
  return extensionOf(timer).observe(Object.values(Event), (event) => {
    let text: string | undefined;
    const serialise = (): string => {
      text ??= JSON.stringify(eventMessage(event));
      return text;
    };
    for (const session of sessions) {
      if (UPHEAVALS.includes(event.name)) session.pushSnapshot();
      session.push(serialise);
    }
  });
}
