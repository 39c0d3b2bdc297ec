// What the page says about a task and its runs.
import {
  countOf,
  formatAgo,
  formatDescription,
  formatDuration,
  formatExactly,
  formatFullTime,
  formatRoughly,
  formatShortTime,
  formatWait,
} from './format.js';
import { type Report, STATES } from './health.js';

/** An entry of a history or, where there is none, the little that is known of a task's last run. */
export interface PastRun {
  outcome: keyof typeof OUTCOMES;
  startedAt: number;
  duration: number;
  attempt?: number;
  error?: { name?: string; message: string; code?: string | number; stack?: string };
  /** Why runs were skipped, and how many. */
  reason?: string;
  count?: number;
}

const OUTCOMES = { succeeded: 'Succeeded', failed: 'Failed', aborted: 'Aborted', skipped: 'Skipped' };
const PLACES = { here: ' · fleet', elsewhere: ' · fleet, not on this replica' };

// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes begin with the escape character
const COLOUR_CODES = /\x1b\[[\d;]*m/g;
/** The errors of commands and test tools are often coloured for a terminal. */
const withoutColours = (text: string): string => text.replace(COLOUR_CODES, '');

function whyStuck({ task: { warnAfter, retry }, currentRun }: Report): string {
  if (currentRun?.isElsewhere && retry) return ' It may be retrying, which only its own replica knows.';
  if (warnAfter !== undefined) return ` It is past its warnAfter of ${formatExactly(warnAfter)}.`;
  const longest = currentRun?.longest;
  return longest === undefined ? '' : ` Its recent runs took ${formatDuration(longest)} at most.`;
}

/** Why a task needs attention, or nothing if it does not. */
function problemOf(report: Report, now: number): string {
  const { task, state, lastRun, currentRun: run } = report;
  if (run && state === 'stuck') return `Still running after ${formatRoughly(now - run.startedAt)}.${whyStuck(report)}`;
  if (run && state === 'retrying') {
    const failedAttempt = run.retryAt === undefined ? run.attempt - 1 : run.attempt;
    // Retries without end arrive as null.
    const outOf = Number.isFinite(task.retry?.times) ? ` of ${Number(task.retry?.times) + 1}` : '';
    return `Attempt ${failedAttempt}${outOf} failed${run.error ? `: ${run.error}` : '.'}`;
  }
  if (state === 'failed') return lastRun?.error || 'Its error has no message.';
  if (state === 'aborted') return 'Its last run was cut short, by an abort or a shutdown.';
  return state === 'overdue' ? 'A run is due, and no replica has started it.' : '';
}

/** The texts of a task's row and of the top of its details, by their `data-field`. */
export function describeTask(report: Report, now: number) {
  const { task, state, lastRun, currentRun, fleet } = report;
  const retryAt = currentRun?.retryAt;
  const nextAt = retryAt ?? (task.nextRunAt ? +new Date(task.nextRunAt) : undefined);
  return {
    id: task.id,
    description: formatDescription(task.description) + (fleet ? PLACES[fleet] : ''),
    state: STATES[state].label,
    current: currentRun ? `${state === 'failed' ? 'running' : 'for'} ${formatRoughly(now - currentRun.startedAt)}` : '',
    problem: withoutColours(problemOf(report, now)),
    last: lastRun ? `${OUTCOMES[lastRun.outcome]} ${formatAgo(now - lastRun.startedAt - lastRun.duration)}` : '–',
    lastAt: lastRun ? formatShortTime(lastRun.startedAt + lastRun.duration) : '',
    next: nextAt === undefined ? '–' : `${retryAt === undefined ? '' : 'retry '}${formatWait(nextAt - now)}`,
    nextAt: nextAt === undefined ? '' : formatShortTime(nextAt),
  };
}

/** A fleet counts only its runs. The other counts are those of one replica, and would mislead. */
export function describeCounts({ task: { stats }, fleet }: Report): string {
  const runs = countOf(stats.runs, 'run');
  if (fleet) return `${runs} in the fleet`;
  return `${runs}, ${countOf(stats.failures, 'failure')} and ${countOf(stats.skipped, 'skip')} in this process`;
}

/** An error's message, with its name and code where they add something. */
function describeError({ name = 'Error', message, code = '' }: NonNullable<PastRun['error']>): string {
  return `${name === 'Error' ? '' : `${name}: `}${message}${message.includes(String(code)) ? '' : ` (${code})`}`;
}

/** The texts of one past run, by their `data-field`. */
export function describeRun({ outcome, startedAt, duration, attempt = 1, error, reason, count = 1 }: PastRun) {
  const isSkip = outcome === 'skipped';
  const remark = isSkip ? ` ${countOf(count, 'run')} (${reason})` : attempt > 1 ? ` on attempt ${attempt}` : '';
  return {
    outcome: OUTCOMES[outcome] + remark,
    time: formatFullTime(startedAt),
    duration: isSkip ? '' : formatDuration(duration),
    error: error ? withoutColours(describeError(error)) : '',
    stack: withoutColours(error?.stack ?? ''),
  };
}
