import type { Event, TaskTimerEvents } from '../../index.js';

export { extensionOf, readTimer } from '../../core/timer/extension.js';

/** The payload of any event. */
export type AnyEvent = TaskTimerEvents[Event];
