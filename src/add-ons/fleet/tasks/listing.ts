import { type Definition, isCustom, scheduleOf } from './definition.js';
import type { Outcome, TaskRecord } from './record.js';
import { countRunning } from './taking.js';
import { Timetable } from './timetable.js';

/** A task's options, without those that have their default. Durations are in ms, and dates in epoch ms. */
export interface ListedDefinition extends Omit<Definition, 'schedule'> {
  /** What it was made from: the pattern of `cron()`, the period of `repeat()`, or a fingerprint of the app's own. */
  schedule?: Partial<ScheduleWith<'cron'> & ScheduleWith<'repeat'> & ScheduleWith<'custom'>>;
}

type ScheduleWith<Field extends string> = Extract<Definition['schedule'], Record<Field, unknown>>;

/** A task as `fleet.list()` gives it. */
export interface ListedTask {
  id: string;
  /** Counts the task's definitions. Each `add` or `update` that changes something makes a new one. */
  version: number;
  /** Its options. */
  definition: ListedDefinition;
  /** What it is doing. `waiting`: a run is due, and no replica has started it yet. */
  status: 'idle' | 'waiting' | 'running' | 'disabled' | 'completed';
  /** When it is next due. It is `null` if it is not, or has a custom schedule that this replica does not know. */
  nextRunAt: Date | null;
  /** How many of its runs have ended in the whole fleet, manual ones aside. */
  runs: number;
  /** How its last run ended, or `null` if none has. */
  lastRun: Outcome | null;
}

export interface TaskDetails extends ListedTask {
  /** Its cadence in words. An `at` task has none, nor has a custom schedule that this replica does not know. */
  description?: string;
  /** When its oldest run in flight was due, in epoch ms. */
  runningSince?: number;
  nextRuns(count: number): number[];
}

/** Gives `undefined` for a task that has been removed. `known` is its timetable, if this replica has one. */
export function detailsOf(id: string, record: TaskRecord, now: number, known?: Timetable): TaskDetails | undefined {
  const { definition, state } = record;
  if (!definition) return undefined;
  const timetable =
    known ?? (isCustom(definition.schedule) ? undefined : new Timetable(id, definition, scheduleOf(definition)));
  const runsLeft =
    state.isCompleted || definition.enabled === false ? 0 : (definition.totalRuns ?? Infinity) - state.runs;
  const nextRuns = (count: number) => timetable?.between(state.offered, Infinity, Math.min(count, runsLeft)) ?? [];
  const [next] = nextRuns(1);
  const running = state.open.find(({ runner }) => runner);
  return {
    id,
    version: state.version,
    definition,
    status: statusOf(record, (next ?? Infinity) <= now),
    nextRunAt: next === undefined ? null : new Date(next),
    runs: state.runs,
    lastRun: state.lastRun ?? null,
    description: timetable?.schedule?.description,
    runningSince: running?.movedTo ?? running?.time,
    nextRuns,
  };
}

export const listed = ({ description, runningSince, nextRuns, ...task }: TaskDetails): ListedTask =>
  structuredClone(task);

function statusOf(record: TaskRecord, isOverdue: boolean): ListedTask['status'] {
  if (countRunning(record)) return 'running';
  if (record.state.open.length || isOverdue) return 'waiting';
  if (record.state.isCompleted) return 'completed';
  return record.definition?.enabled === false ? 'disabled' : 'idle';
}
