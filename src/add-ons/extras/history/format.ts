// What `history` stores under its key. docs/history.md describes it.
import { isObject } from '../../../core/input/readers.js';
import type { Run, SkipReason } from '../../../index.js';
import { type Check, type Format, isCount, isText, isTime, optional } from '../storage/format.js';
import type { HistoryEntry, HistoryError } from './entry.js';

/** An entry in a third of the characters that it would take with its names. `wait` is `startedAt - scheduledAt`. */
export type Row =
  | [outcome: 'succeeded' | 'aborted', scheduledAt: number, wait: number, duration: number, attempt: number]
  | [outcome: 'failed', scheduledAt: number, wait: number, duration: number, attempt: number, error: HistoryError]
  | [outcome: 'skipped', scheduledAt: number, wait: number, reason: SkipReason, count: number];

/** The history of one task. */
export interface HistoryRecord {
  id: string;
  /** Newest first. */
  runs: Row[];
}

/** The row of a run that has ended. It has failed if there is an `error`. */
export function rowOf(run: Run, error?: HistoryError): Row {
  const scheduledAt = Math.round(run.scheduledAt);
  const wait = Math.round(run.startedAt) - scheduledAt;
  const duration = Math.round((run.duration ?? 0) * 100) / 100;
  if (error) return ['failed', scheduledAt, wait, duration, run.attempt, error];
  return [run.aborted ? 'aborted' : 'succeeded', scheduledAt, wait, duration, run.attempt];
}

export function entryOf(row: Row): HistoryEntry {
  const [outcome, scheduledAt, wait] = row;
  // A dashboard reads every task's entries, and spreading is many times slower than these literals.
  const startedAt = scheduledAt + wait;
  if (row[0] === 'skipped')
    return { outcome, scheduledAt, startedAt, duration: 0, attempt: 0, reason: row[3], count: row[4] };
  const entry: HistoryEntry = { outcome, scheduledAt, startedAt, duration: row[3], attempt: row[4] };
  if (row[0] === 'failed') entry.error = { ...row[5] };
  return entry;
}

const isCode = optional((value) => isText(value) || typeof value === 'number');
const isError: Check = (value) =>
  isObject(value) && isText(value.name) && isText(value.message) && isCode(value.code) && optional(isText)(value.stack);

const RUN_CHECKS = [isText, isTime, isTime, isTime, isCount];
const CHECKS_BY_OUTCOME = new Map([
  ['succeeded', RUN_CHECKS],
  ['aborted', RUN_CHECKS],
  ['failed', [...RUN_CHECKS, isError]],
  ['skipped', [isText, isTime, isTime, isText, isCount]],
]);

const isRow: Check = (row) =>
  Array.isArray(row) && !!CHECKS_BY_OUTCOME.get(row[0])?.every((isValid, index) => isValid(row[index]));

export const HISTORY_FORMAT: Format<HistoryRecord> = {
  owner: 'history',
  name: 'tickwell-history',
  version: 1,
  checks: { id: isText, runs: (rows) => Array.isArray(rows) && rows.every(isRow) },
};
