import { Event, type TaskTimer, type TaskTimerEvents } from '../index.js';

export type AnyEvent = TaskTimerEvents[Event];

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  try {
    return String((error as Error | undefined)?.message ?? error);
  } catch {
    return 'an error that cannot be shown';
  }
}

/** Calls `listener` with every event of a timer. Returns a function that ends it. */
export function observe(timer: TaskTimer, listener: (event: AnyEvent) => void): () => void {
  const names = Object.values(Event);
  for (const name of names) timer.on(name, listener);
  return () => {
    for (const name of names) timer.off(name, listener);
  };
}
