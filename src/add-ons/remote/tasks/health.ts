import type { Run } from '../../../index.js';
import type { HistoryEntry } from '../../extras/history/entry.js';
import { messageWithCauses } from '../../shared/errors.js';
import { outcomeOf } from '../../shared/outcome.js';
import type { LastRun, TaskHealth } from '../protocol.js';

/** How many outcomes a task's health lists. */
export const RECENT_RUNS = 20;
/** Every task of a snapshot may have an error, so each is kept to about a line. */
const MAX_ERROR_LENGTH = 200;

export const LETTERS = { succeeded: 's', failed: 'f', aborted: 'a', skipped: '-' };

/** What a task's health says of the runs that have ended. */
export interface Past extends Pick<TaskHealth, 'lastRun' | 'recent'> {
  /** The ms that the longest successful run took. */
  longest?: number;
}

export function errorLineOf(error: unknown): string {
  const message = messageWithCauses(error);
  return message.length > MAX_ERROR_LENGTH ? `${message.slice(0, MAX_ERROR_LENGTH - 3)}...` : message;
}

/** A run in as few characters as will do. */
export function lastRunOf(
  outcome: LastRun['outcome'],
  run: Pick<HistoryEntry, 'startedAt' | 'duration' | 'attempt'>,
  error?: string,
): LastRun {
  return {
    outcome,
    startedAt: Math.round(run.startedAt),
    duration: Math.round(run.duration * 100) / 100,
    attempt: run.attempt > 1 ? run.attempt : undefined,
    error,
  };
}

/** Sums up a history, which has the newest entry first. */
export function pastOf(history: readonly HistoryEntry[]): Past {
  let lastRun: LastRun | undefined;
  let longest: number | undefined;
  let letters = '';
  for (const entry of history) {
    const { outcome, duration, error } = entry;
    letters += LETTERS[outcome];
    if (outcome !== 'skipped') lastRun ??= lastRunOf(outcome, entry, error && errorLineOf(error));
    if (outcome === 'succeeded') longest = Math.max(longest ?? 0, duration);
  }
  return { lastRun, recent: letters.slice(0, RECENT_RUNS) || undefined, longest };
}

/** A history with the task's newest run in front, if that has ended and the history was not recording at the time. */
export function withNewestRun(history: HistoryEntry[], run: Run | undefined): HistoryEntry[] {
  if (run?.duration === undefined) return history;
  const { scheduledAt, startedAt, duration, attempt, error } = run;
  if (history.some((entry) => entry.outcome !== 'skipped' && entry.startedAt >= Math.round(startedAt))) return history;
  const newest: HistoryEntry = { outcome: outcomeOf(run), scheduledAt, startedAt, duration, attempt };
  if (error !== undefined) newest.error = { name: 'Error', message: errorLineOf(error) };
  return [newest, ...history];
}

/** The ms between a task's next two times. */
export const periodOf = ([first, second]: number[]): number | undefined =>
  first === undefined || second === undefined ? undefined : second - first;
