/** The seconds in which Redis must answer before it counts as down. */
const PATIENCE = 5;

/**
 * Calls `onLate` unless `work` settles in time. It counts seconds one by one, so that a process that was itself
 * stopped for a while does not blame Redis.
 */
export function whenLate<T>(work: Promise<T>, onLate: () => void): Promise<T> {
  let seconds = 0;
  const counter = setInterval(() => {
    if (++seconds % PATIENCE === 0) onLate();
  }, 1000).unref();
  return work.finally(() => clearInterval(counter));
}
