import { type Definition, isCustom, scheduleOf } from './definition.js';
import type { Outcome, TaskRecord } from './record.js';
import { countRunning } from './taking.js';
import { Timetable } from './timetable.js';

/** What a schedule was made from. It is one type rather than a union, so that any field can be read without a test. */
interface ListedSchedule {
  /** The pattern, if it came from `cron()`. */
  cron?: string;
  /** The period in ms, if it came from `repeat()`. */
  repeat?: number;
  from?: number | string;
  timezone?: string;
  utcOffset?: number;
  /** A fingerprint, if the app wrote the schedule itself. */
  custom?: string;
}

/** A task as `fleet.list()` gives it. */
export interface ListedTask {
  id: string;
  /** Counts the task's definitions. Each `add` or `update` that changes something makes a new one. */
  version: number;
  /** Its options, without those that have their default. */
  definition: Omit<Definition, 'schedule'> & { schedule?: ListedSchedule };
  /** What it is doing. `waiting`: a run is due, and no replica has started it yet. */
  status: 'idle' | 'waiting' | 'running' | 'disabled' | 'completed';
  /** When it is next due. It is `null` if it is not, or has a custom schedule that this replica does not know. */
  nextRunAt: Date | null;
  /** How many of its runs have ended in the whole fleet, manual ones aside. */
  runs: number;
  /** How its last run ended, or `null` if none has. */
  lastRun: Outcome | null;
}

/** Lists a task, unless it has been removed. `known` is its timetable, if this replica has one. */
export function listTask(id: string, record: TaskRecord, now: number, known?: Timetable): ListedTask[] {
  const { definition, state } = record;
  if (!definition) return [];
  const timetable =
    known ?? (isCustom(definition.schedule) ? undefined : new Timetable(id, definition, scheduleOf(definition)));
  const hasRunsLeft =
    !state.isCompleted && definition.enabled !== false && state.runs < (definition.totalRuns ?? Infinity);
  const next = hasRunsLeft ? timetable?.next(state.offered) : null;
  const isOverdue = (next ?? Infinity) <= now;
  return [
    {
      id,
      version: state.version,
      definition: structuredClone(definition),
      status: statusOf(record, isOverdue),
      nextRunAt: next == null ? null : new Date(next),
      runs: state.runs,
      lastRun: state.lastRun ? JSON.parse(JSON.stringify(state.lastRun)) : null,
    },
  ];
}

function statusOf(record: TaskRecord, isOverdue: boolean): ListedTask['status'] {
  if (countRunning(record)) return 'running';
  if (record.state.open.length || isOverdue) return 'waiting';
  if (record.state.isCompleted) return 'completed';
  return record.definition?.enabled === false ? 'disabled' : 'idle';
}
