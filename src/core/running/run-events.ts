import type { Run } from './run.js';

/**
 * Why a due run did not start.
 * - `overlap`: all the task's lanes were busy.
 * - `late`: it was past `maxLateness`, or a newer run took its place.
 * - `condition`: `when` or `until` said so.
 * - `backoff`: the task was resting after a failure.
 * - `cancelled`: the timer stopped, or the task was changed, completed or removed.
 */
export type SkipReason = 'overlap' | 'late' | 'condition' | 'backoff' | 'cancelled';

/** What each event about runs adds to its payload. */
export interface RunFacts {
  /** A run begins. */
  task: { run: Run };
  /** A run has ended, in whatever way. */
  taskEnd: { run: Run };
  /** A run has failed. Its `taskEnd` follows. */
  taskError: { run: Run; error: Error };
  /** An attempt has failed, and the next follows in `delay` ms. */
  taskRetry: { run: Run; error: Error; delay: number };
  /** So many due runs did not start. */
  taskSkipped: { reason: SkipReason; count: number };
  /** A run has taken longer than `warnAfter`. */
  taskSlow: { run: Run };
}
