import type { Events } from './events.js';

/**
 * Gives ticks until the timer stops or is reset. It keeps the newest alone, so a slow loop builds up no backlog.
 * An async generator would not do: its `return()` waits behind a pending `next()`, and would leave the observer on.
 */
export function iterateTicks<Tick extends { name: string }>(
  events: Events,
  isStopped: boolean,
  signal: AbortSignal | undefined,
): AsyncIterableIterator<Tick> {
  const end = { done: true, value: undefined } as const;
  const waiting: ((result: IteratorResult<Tick>) => void)[] = [];
  let newest: Tick | undefined;
  let isOver = false;

  const finish = (): void => {
    isOver = true;
    stopObserving();
    signal?.removeEventListener('abort', finish);
    for (const resolve of waiting.splice(0)) resolve(end);
  };
  const stopObserving = events.observe<Tick>(['tick', 'stopped', 'reset'], (event) => {
    if (event.name !== 'tick') finish();
    else if (waiting.length) waiting.shift()?.({ done: false, value: event });
    else newest = event;
  });
  // After an abort, a timer that was still idle will never start, nor stop.
  signal?.addEventListener('abort', finish);
  if (isStopped || signal?.aborted) finish();

  return {
    async next() {
      const value = newest;
      newest = undefined;
      if (isOver) return end;
      return value ? { done: false, value } : new Promise((resolve) => waiting.push(resolve));
    },
    async return() {
      finish();
      return end;
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
