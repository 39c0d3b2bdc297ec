import type { Run } from '../../../index.js';
import type { HistoryEntry } from '../../extras/history/entry.js';
import type { LastRun, TaskHealth } from '../protocol.js';
import { errorOf } from './remote-error.js';

/** How many outcomes a task's health lists. */
export const RECENT_RUNS = 20;
/** Every task of a snapshot may have an error, so each is kept to about a line. */
const MAX_ERROR_LENGTH = 200;

const LETTERS = { succeeded: 's', failed: 'f', aborted: 'a', skipped: '-' };

/** What a task's health says of the runs that have ended. */
export interface Past extends Pick<TaskHealth, 'lastRun' | 'recent'> {
  /** The ms that the longest successful run took. */
  longest?: number;
}

/** An error's message, with that of its cause, which is often the one that tells: "fetch failed: connect ECONNREFUSED". */
export function errorLineOf(error: unknown): string {
  const { message, cause } = errorOf(error);
  const line = cause && !message.includes(cause.message) ? `${message}: ${cause.message}` : message;
  return line.slice(0, MAX_ERROR_LENGTH);
}

function lastRun(
  outcome: LastRun['outcome'],
  run: Pick<Run, 'startedAt' | 'duration' | 'attempt'>,
  error: unknown,
): LastRun {
  const { startedAt, duration = 0, attempt } = run;
  return {
    outcome,
    startedAt: Math.round(startedAt),
    duration: Math.round(duration * 100) / 100,
    attempt: attempt > 1 ? attempt : undefined,
    error: outcome === 'failed' ? errorLineOf(error) : undefined,
  };
}

export const lastRunOf = (run: Run): LastRun =>
  lastRun(run.error !== undefined ? 'failed' : run.aborted ? 'aborted' : 'succeeded', run, run.error);

/** Adds a run that has just ended. */
export function withRun({ recent = '', longest }: Past, run: LastRun): Past {
  return {
    lastRun: run,
    recent: LETTERS[run.outcome] + recent.slice(0, RECENT_RUNS - 1),
    longest: run.outcome === 'succeeded' ? Math.max(longest ?? 0, run.duration) : longest,
  };
}

/** Sums up a history, which has the newest entry first. */
export function pastOf(history: readonly HistoryEntry[]): Past {
  const past: Past = {};
  for (const entry of history) {
    const { outcome, duration } = entry;
    if ((past.recent?.length ?? 0) < RECENT_RUNS) past.recent = (past.recent ?? '') + LETTERS[outcome];
    if (outcome !== 'skipped') past.lastRun ??= lastRun(outcome, entry, entry.error);
    if (outcome === 'succeeded') past.longest = Math.max(past.longest ?? 0, duration);
  }
  return past;
}

/** The ms between a task's next two times. */
export const periodOf = ([first, second]: number[]): number | undefined =>
  first === undefined || second === undefined ? undefined : second - first;
