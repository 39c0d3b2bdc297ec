import { constants } from 'node:os';
import { readDuration } from '../../core/input/duration.js';
import { readOptions } from '../../core/input/readers.js';
import type { Duration, TaskTimer } from '../../index.js';
import { readTimer } from '../shared/timer.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** The ms that a process gets to end by itself once its runs have. */
const LINGER = 200;
const MAX_TIMEOUT = 2 ** 31 - 1;

/**
 * Shuts the timer down on SIGINT or SIGTERM, and then ends the process. Runs get `grace` (5 s) before
 * they are aborted. A second signal, or `timeout` (9 s), exits at once with a code that is not 0.
 * Returns a function that undoes it.
 */
export function shutdownOnSignal(timer: TaskTimer, options?: { grace?: Duration; timeout?: Duration }): () => void {
  readTimer(timer, 'shutdownOnSignal: timer');
  const readers = { grace: readDuration, timeout: readDuration };
  const { grace = 5000, timeout = 9000 } = readOptions(options ?? {}, 'shutdownOnSignal', readers);
  let isShuttingDown = false;

  const onSignal = (signal: NodeJS.Signals): void => {
    if (isShuttingDown) process.exit(128 + constants.signals[signal]);
    isShuttingDown = true;
    const deadline = performance.now() + timeout;
    const isAlone = process.listenerCount(signal) === 1;
    timer.shutdown({ grace, timeout }).then(
      () => {
        // Handling a signal has taken its power to end the process, which an open server would now keep alive.
        // Other handlers have their own work to finish, and get until the timeout for it.
        const wait = isAlone ? LINGER : Math.min(deadline - performance.now(), MAX_TIMEOUT);
        setTimeout(() => process.exit(isAlone ? process.exitCode : 1), Math.max(0, wait)).unref();
      },
      (error: Error) => {
        console.error(error.message);
        process.exit(1);
      },
    );
  };

  // Ahead of the others, so that it still counts those added with `once`.
  for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  return () => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
}
