import type { SkipReason } from '../../../index.js';

/** What a history keeps of an error. Long text is cut, and then ends in "...". */
export interface HistoryError {
  /** Such as `'TypeError'`. It is `'Error'` if what was thrown has no name. */
  name: string;
  /** Its message followed by those of its causes, or what was thrown as text. */
  message: string;
  /** Its `code`, if that is text or a number. */
  code?: string | number;
  /** Its stack, if it has one. */
  stack?: string;
}

/** A run that has ended, or a stretch of runs that were skipped for one reason. */
export interface HistoryEntry {
  /** How it ended. A timeout is a failure. */
  outcome: 'succeeded' | 'failed' | 'aborted' | 'skipped';
  /** When it was due, in epoch ms. For skips, when the first was reported. */
  scheduledAt: number;
  /** When it started, in epoch ms. For skips, when the last was reported. */
  startedAt: number;
  /** How long it took, in ms, with all its attempts. It is 0 for skips. */
  duration: number;
  /** How many attempts it took. It is 0 for skips. */
  attempt: number;
  /** Why it failed, if it did. */
  error?: HistoryError;
  /** Why the runs were skipped, if they were. */
  reason?: SkipReason;
  /** How many runs were skipped, if any were. */
  count?: number;
}
