// What `add`, `update`, `remove`, `runNow` and `abort` do to a record. None of it needs the task's callback or its schedule.
import { conflict } from '../../../core/input/readers.js';
import { label } from '../../../core/input/task-id.js';
import { type Definition, fingerprintOf, haveSameTimes } from './definition.js';
import { isOver, NO_RECORD, REMOVAL_KEPT, type TaskRecord, withOccurrences, withState } from './record.js';
import { withChanged } from './taking.js';

/** So many manual runs of a task may wait. */
const MAX_MANUAL = 100;

export function add(record: TaskRecord, definition: Definition, now: number): TaskRecord {
  const added = fingerprintOf(definition);
  if (added === record.state.added) return record;
  return withState(redefine(record, definition, now), { added });
}

export function update(record: TaskRecord, change: (old: Definition) => Definition, now: number): TaskRecord {
  const { definition: old = {} } = record;
  const definition = change(old);
  return fingerprintOf(definition) === fingerprintOf(old) ? record : redefine(record, definition, now);
}

/** What is left of a removed task. Its counters go on, so that nothing of its old life is mistaken for a new one's. */
export function remove({ state }: TaskRecord, now: number): TaskRecord {
  const { revision, version, queue, count, format1 } = state;
  const counters = { revision, version: version + 1, queue, count, claimed: count };
  return { state: { ...NO_RECORD.state, ...counters, removedAt: now, format1: format1 && [] } };
}

export function runNow(id: string, record: TaskRecord, now: number): TaskRecord {
  if (record.state.open.filter(({ isManual }) => isManual).length >= MAX_MANUAL) {
    conflict(label(id), `${MAX_MANUAL} manual runs are waiting already. Is a replica running that knows the task?`);
  }
  return withOccurrences(revived(record), [{ time: now, isManual: true }]);
}

export function abort(record: TaskRecord): TaskRecord {
  const running = record.state.open.filter(({ runner }) => runner);
  return withChanged(record, running, { isAborted: true });
}

/** A replica that knows the task completes it again if it has nothing left to do. */
function revived(record: TaskRecord): TaskRecord {
  if (!isOver(record)) return record;
  return withState(record, { isCompleted: undefined, removedAt: undefined, queue: record.state.queue + 1 });
}

function redefine(record: TaskRecord, definition: Definition, now: number): TaskRecord {
  const { version, open } = record.state;
  const keepsTimes = record.definition !== undefined && haveSameTimes(record.definition, definition);
  const staysDue = keepsTimes && definition.enabled !== false;
  const cancelled = staysDue ? [] : open.filter(({ runner, isManual }) => !runner && !isManual);
  const offered = offeredAfterChange(record, definition, keepsTimes, now);
  const { state } = withState(withChanged(revived(record), cancelled, { isCancelled: true }), {
    version: version + 1,
    runs: countsAnew(record, definition, now) ? 0 : record.state.runs,
    offered,
    early: keepsTimes ? record.state.early : undefined,
    since: offered === record.state.offered ? record.state.since : undefined,
  });
  const next = { definition, state };
  const time = singleTimeOf(definition);
  if (time === undefined || !mayBeForgotten(record, definition, time, now)) return next;
  // It must not run twice, but the app has to hear that it does not run.
  return withOccurrences(withState(next, { offered: time }), [{ time, isCancelled: true }]);
}

/** Whether the task gets new times, none of which would run if its old runs counted. */
function countsAnew({ definition: old, state }: TaskRecord, definition: Definition, now: number): boolean {
  if (!old || state.runs < (definition.totalRuns ?? Infinity)) return false;
  // A `startDate` that has passed may be just the time of a restart.
  const { startDate = now } = definition;
  return !haveSameTimes(old, startDate > now ? definition : { ...definition, startDate: old.startDate });
}

/** Whether an `at` task may have run and been removed so long ago that the fleet no longer knows. */
function mayBeForgotten(record: TaskRecord, definition: Definition, time: number, now: number): boolean {
  if (!definition.removeOnCompleted || record.definition) return false;
  return now - time > REMOVAL_KEPT && !record.state.pastAts?.includes(time);
}

/** When an `at` task is due. */
function singleTimeOf({ at, startDate = -Infinity }: Definition): number | undefined {
  return at === undefined ? undefined : Math.max(at, startDate);
}

/** Nothing is caught up across a change of the times, nor from while the task was disabled or had completed. */
function offeredAfterChange(record: TaskRecord, definition: Definition, keepsTimes: boolean, now: number): number {
  const { offered, isCompleted, open, pastAts = [] } = record.state;
  const time = singleTimeOf(definition);
  if (time === undefined) {
    if (keepsTimes && !isCompleted && record.definition?.enabled !== false) return offered;
    // The mark of an `at` task can lie far ahead.
    return record.definition?.at === undefined ? Math.max(offered, now) : now;
  }
  // A single run happens however late it is, but only once.
  const staying = keepsTimes && definition.enabled !== false ? open : open.filter(({ runner }) => runner);
  const isOpen = staying.some((other) => other.time === time && !other.isManual && !other.isCancelled);
  return pastAts.includes(time) || isOpen ? time : time - 1;
}
