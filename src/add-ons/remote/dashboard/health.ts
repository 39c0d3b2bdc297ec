// Which state a task is in. docs/dashboard.md gives the same rules in words.
import type { CurrentRun, RemoteTask, TaskHealth } from '../protocol.js';
import { MINUTE, SECOND } from './format.js';

/** The four counts at the top of the page. */
export type Group = 'failing' | 'stuck' | 'running' | 'fine';

/** Each state's name on the page, and the count that it is part of. The most urgent come first. */
export const STATES = {
  failed: { label: 'Failed', group: 'failing' },
  aborted: { label: 'Aborted', group: 'failing' },
  stuck: { label: 'Stuck', group: 'stuck' },
  overdue: { label: 'Overdue', group: 'stuck' },
  retrying: { label: 'Retrying', group: 'failing' },
  running: { label: 'Running', group: 'running' },
  waiting: { label: 'Waiting', group: 'running' },
  fine: { label: 'Fine', group: 'fine' },
  skipped: { label: 'Skipped', group: 'fine' },
  new: { label: 'Not run yet', group: 'fine' },
  completed: { label: 'Completed', group: 'fine' },
  disabled: { label: 'Disabled', group: 'fine' },
} as const satisfies Record<string, { label: string; group: Group }>;

export type TaskState = keyof typeof STATES;
export const STATE_NAMES = Object.keys(STATES) as TaskState[];

/** A task with all that the page knows of it at one moment. */
export interface Report extends TaskHealth {
  task: RemoteTask;
  state: TaskState;
}

/** A run may always take its task's period, kept within these two. */
const LEAST_PATIENCE = 5 * SECOND;
const MOST_PATIENCE = 5 * MINUTE;
/** A run may take this many times as long as the longest that succeeded lately. */
const LEEWAY = 3;
/** How long a fleet may take to start a run. */
const OVERDUE_AFTER = MINUTE;

export const needsAttention = (group: Group): boolean => group === 'failing' || group === 'stuck';

/** The ms after which an attempt counts as stuck. */
function patienceFor({ warnAfter, timeout = 0 }: RemoteTask, { period = Infinity, longest }: CurrentRun): number {
  const expected = longest === undefined ? timeout : LEEWAY * longest;
  return warnAfter ?? Math.max(expected, LEAST_PATIENCE, Math.min(period, MOST_PATIENCE));
}

function stateOf(task: RemoteTask, { currentRun: run, lastRun, recent, fleet }: TaskHealth, now: number): TaskState {
  const { status, nextRunAt, stats } = task;
  if (run?.retryAt !== undefined) return 'retrying';
  if (run && now - (run.attemptStartedAt ?? run.startedAt) > patienceFor(task, run)) return 'stuck';
  if (run && run.attempt > 1) return 'retrying';
  if (status === 'disabled') return 'disabled';
  // The status does not tell: a task that no replica takes up causes no event.
  if (fleet && !run && nextRunAt && now - +new Date(nextRunAt) > OVERDUE_AFTER) return 'overdue';
  // A new run does not clear a failure until it has succeeded.
  if (lastRun?.outcome === 'failed') return 'failed';
  if (status === 'running' || status === 'waiting') return status;
  if (lastRun?.outcome === 'aborted') return 'aborted';
  if (recent?.startsWith('-')) return 'skipped';
  if (status === 'completed') return 'completed';
  return lastRun || stats.runs ? 'fine' : 'new';
}

export function reportOn(task: RemoteTask, health: TaskHealth = {}, now: number): Report {
  const { lastRun, currentRun, recent, fleet } = health;
  return { task, lastRun, currentRun, recent, fleet, state: stateOf(task, health, now) };
}
