// After a signal, a timer's `shutdown()` may be over long before the process is, as while a server finishes its replies.
import type { TaskTimer } from '../../index.js';

/** The same in every copy of tickwell. */
const LAST_SHUTDOWN = Symbol.for('tickwell.lastShutdown');

/** Notes that the timer is being shut down because the process is ending. */
export function markLastShutdown(timer: TaskTimer): void {
  Object.defineProperty(timer, LAST_SHUTDOWN, { value: true });
}

export const hasBegunLastShutdown = (timer: TaskTimer): boolean => LAST_SHUTDOWN in timer;
