import { accepting } from '../../core/input/readers.js';
import { Event, TaskTimer, type TaskTimerEvents } from '../../index.js';

export type AnyEvent = TaskTimerEvents[Event];

export const readTimer = accepting<TaskTimer>('a TaskTimer', (value) => value instanceof TaskTimer);

/** Calls `listener` with every event of a timer. Returns a function that ends it. */
export function observe(timer: TaskTimer, listener: (event: AnyEvent) => void): () => void {
  const names = Object.values(Event);
  for (const name of names) timer.on(name, listener);
  return () => {
    for (const name of names) timer.off(name, listener);
  };
}
