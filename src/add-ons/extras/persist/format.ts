// What `persist` stores under its key. docs/persistence.md describes it.
import { type Format, isCount, isText, isTime, optional } from '../storage/format.js';

/** Where one task stands. */
export interface TaskRecord {
  id: string;
  /** Stands for the cadence that `dueAt` and `completed` belong to. */
  cadence: string;
  runs: number;
  /** When its next run is due, in epoch ms. */
  dueAt?: number;
  /** How many processes have begun to make up a run, and not seen its end. Since version 1.1. */
  tries?: number;
  /** It was disabled, so the run at `dueAt` is not owed. */
  disabled?: boolean;
  completed?: boolean;
  /** Stands for the limits, such as `totalRuns`, that it had when it completed. */
  limits?: string;
}

/** Records by the id of their task. */
export type TaskRecords = Map<string, TaskRecord>;

const isFlag = optional((value) => typeof value === 'boolean');

export const TASKS_FORMAT: Format<TaskRecord> = {
  owner: 'persist',
  name: 'tickwell-tasks',
  version: 1,
  minor: 1,
  checks: {
    id: isText,
    cadence: isText,
    runs: isCount,
    dueAt: optional(isTime),
    tries: optional(isCount),
    disabled: isFlag,
    completed: isFlag,
    limits: optional(isText),
  },
};
