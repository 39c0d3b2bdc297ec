// What happens to an occurrence from the moment BullMQ hands its job to a replica. `token` names that job's lock.
import { lanesOf } from './definition.js';
import { type Occurrence, type OccurrenceKey, type Outcome, type TaskRecord, withPastAt, withState } from './record.js';

export function findOpen({ state }: TaskRecord, { number, time }: OccurrenceKey): Occurrence | undefined {
  return state.open.find((occurrence) => occurrence.number === number && occurrence.time === time);
}

export const countRunning = ({ state }: TaskRecord): number => state.open.filter(({ runner }) => runner).length;

export function withChanged(record: TaskRecord, occurrences: Occurrence[], changes: Partial<Occurrence>): TaskRecord {
  const open = record.state.open.map((other) => (occurrences.includes(other) ? { ...other, ...changes } : other));
  return withState(record, { open });
}

/** Becomes the runner of an occurrence or, if it has one, its challenger. */
export function take(record: TaskRecord, key: OccurrenceKey, token: string): TaskRecord {
  const occurrence = findOpen(record, key);
  if (!occurrence || !record.definition || occurrence.runner === token) return record;
  if (occurrence.runner) return withChanged(record, [occurrence], { challenger: token });
  // This is what keeps the order and the lanes. BullMQ hands out the right jobs only while its queue has lost no writes.
  if (record.state.open.indexOf(occurrence) >= lanesOf(record.definition)) return record;
  return withChanged(record, [occurrence], { runner: token, takes: (occurrence.takes ?? 0) + 1 });
}

/** Like `take`, but replaces a runner that has left the challenge unanswered. */
export function takeOver(record: TaskRecord, key: OccurrenceKey, token: string): TaskRecord {
  const occurrence = findOpen(record, key);
  if (occurrence?.challenger !== token) return take(record, key, token);
  const { takes = 0, takeovers = 0 } = occurrence;
  const changes = { runner: token, challenger: undefined, takes: takes + 1, takeovers: takeovers + 1 };
  return withChanged(record, [occurrence], changes);
}

/** Shows that the runner is alive. */
export function answerChallenge(record: TaskRecord, key: OccurrenceKey, token: string): TaskRecord {
  const occurrence = findOpen(record, key);
  if (occurrence?.runner !== token || !occurrence.challenger) return record;
  return withChanged(record, [occurrence], { challenger: undefined });
}

/** Leaves an occurrence that has not started to the other replicas. */
export function release(record: TaskRecord, key: OccurrenceKey, token: string): TaskRecord {
  const occurrence = findOpen(record, key);
  if (occurrence?.runner !== token) return record;
  return withChanged(record, [occurrence], { runner: undefined, challenger: undefined });
}

export function reasonToSkip(
  { definition = {}, state }: TaskRecord,
  occurrence: Occurrence,
): 'cancelled' | 'overlap' | 'late' | undefined {
  const time = occurrence.movedTo ?? occurrence.time;
  if (occurrence.isAborted) return 'cancelled';
  if (occurrence.isManual || occurrence.takeovers) return undefined;
  if (occurrence.isCancelled || state.runs >= (definition.totalRuns ?? Infinity)) return 'cancelled';
  if (state.early && time >= state.early[0] && time <= state.early[1]) return 'cancelled';
  if (definition.catchUp === 'all') return undefined;
  const isSuperseded = time < state.offered;
  if (time <= (state.busy ?? -Infinity) && (isSuperseded || definition.overlap !== 'queue')) return 'overlap';
  return isSuperseded ? 'late' : undefined;
}

/** Closes an occurrence that has been skipped or, with an `outcome`, run. */
export function settle(record: TaskRecord, key: OccurrenceKey, outcome?: Outcome): TaskRecord {
  const { definition, state } = record;
  const occurrence = findOpen(record, key);
  if (!occurrence || !definition) return record;
  const { isManual, isCancelled, time } = occurrence;
  const settled = withState(record, {
    open: state.open.filter((other) => other !== occurrence),
    runs: state.runs + (outcome && !isManual ? 1 : 0),
    lastRun: outcome ?? state.lastRun,
    busy: (outcome && busyThrough(record, outcome)) ?? state.busy,
  });
  return definition.at === undefined || isManual || isCancelled ? settled : withPastAt(settled, time);
}

/** If this run had the last free lane, then what came due before its end came due in vain. */
function busyThrough(record: TaskRecord, { scheduledAt, startedAt, duration }: Outcome): number | undefined {
  const { definition = {}, state } = record;
  const canOverlap = definition.catchUp !== 'all' && definition.at === undefined;
  if (!canOverlap || state.offered <= scheduledAt || countRunning(record) < lanesOf(definition)) return undefined;
  const endedAt = Math.max(startedAt, scheduledAt) + duration;
  return Math.max(state.busy ?? -Infinity, Math.min(state.offered, endedAt));
}
