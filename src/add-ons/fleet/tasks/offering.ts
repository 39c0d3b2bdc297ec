// Turns the times that have come due into occurrences. Going by the fleet's `offered` mark, rather than by this
// replica's own last time, makes a normal run, an outage and a restart one and the same case.
import { adoptFormat1 } from './adoption.js';
import { lanesOf } from './definition.js';
import { remove } from './editing.js';
import { type TaskRecord, withOccurrences, withState } from './record.js';
import type { Timetable } from './timetable.js';

/** So many occurrences may wait, beyond one for each lane. Later ones stay behind the mark until there is room. */
const MAX_WAITING = 100;

/** Whether the task's mark lies beyond `limit`, where only a wrong clock can have put it. */
export function isFarAhead({ definition, state }: TaskRecord, limit: number): boolean {
  return definition?.at === undefined && state.offered > limit;
}

/** Moves the mark back to now, if a wrong clock has passed over times that are still to come. */
export function setBack(record: TaskRecord, now: number, limit: number): TaskRecord {
  const { offered, since = offered, open } = record.state;
  if (!isFarAhead(record, limit) || since <= limit) return record;
  // Those that have not started are made again when their time comes.
  const dropped = open.filter(({ time, runner, isManual }) => time > limit && !runner && !isManual);
  const early: [number, number] = [since, dropped[0] ? dropped[0].time - 1 : offered];
  const kept = open.filter((occurrence) => !dropped.includes(occurrence));
  return withState(record, { offered: now, since: undefined, busy: undefined, early, open: kept });
}

/** A quick test of whether `offer` may have anything to do. */
export function needsOffer(record: TaskRecord, timetable: Timetable, now: number): boolean {
  const { definition, state } = record;
  if (!definition || state.isCompleted) return false;
  if (state.format1?.length || isFinished(record, timetable)) return true;
  return definition.enabled !== false && !isAboutToRun(record) && (timetable.next(state.offered) ?? Infinity) <= now;
}

/**
 * Whether the newest occurrence has a free lane, and can stand for newer times too. Then nothing is offered, and it is
 * moved when it is taken. Otherwise a fleet that is behind would spend its time on skipping, and fall further behind.
 */
function isAboutToRun({ definition = {}, state }: TaskRecord): boolean {
  const newest = state.open.at(-1);
  if (!newest || newest.takes || newest.takeovers || newest.isManual || newest.isCancelled) return false;
  const wasOverlapped = newest.time <= (state.busy ?? -Infinity) && definition.overlap !== 'queue';
  return definition.catchUp !== 'all' && !wasOverlapped && state.open.length <= lanesOf(definition);
}

/** Makes the occurrence with that number stand for the latest time that is due, if it is about to run. */
export function moveToLatest(record: TaskRecord, number: number, timetable: Timetable, now: number): TaskRecord {
  const { offered, open } = record.state;
  const newest = open.at(-1);
  if (newest?.number !== number || !isAboutToRun(record)) return record;
  const [movedTo] = timetable.between(timetable.startOfLast(1, offered, now), now, 1);
  if (movedTo === undefined) return record;
  const missed = (newest.missed ?? 0) + 1 + timetable.countBetween(offered, movedTo);
  return withState(record, { offered: movedTo, open: open.with(-1, { ...newest, movedTo, missed }) });
}

export function offer(record: TaskRecord, timetable: Timetable, now: number, maxCatchUp: number): TaskRecord {
  if (!needsOffer(record, timetable, now)) return record;
  const adopted = adoptFormat1(record, timetable);
  return completeIfFinished(offerDue(adopted, timetable, now, maxCatchUp), timetable, now);
}

function completeIfFinished(record: TaskRecord, timetable: Timetable, now: number): TaskRecord {
  if (record.state.isCompleted || !isFinished(record, timetable)) return record;
  if (!record.definition?.removeOnCompleted) return withState(record, { isCompleted: true });
  // Its options are remembered, or the next replica to start would add it and run it again.
  const { added, pastAts } = record.state;
  return withState(remove(record, now), { isCompleted: true, added, pastAts });
}

function isFinished({ definition, state }: TaskRecord, timetable: Timetable): boolean {
  if (!definition || state.open.length) return false;
  return state.runs >= (definition.totalRuns ?? Infinity) || timetable.next(state.offered) === null;
}

function offerDue(record: TaskRecord, timetable: Timetable, now: number, maxCatchUp: number): TaskRecord {
  const { definition, state } = record;
  if (!definition || definition.enabled === false) return record;
  const catchesUp = definition.catchUp === 'all';
  const lanes = lanesOf(definition);
  // Finding where to go on costs up to `maxCatchUp` steps, so a long backlog is refilled in large parts.
  if (state.open.length > lanes + (catchesUp ? MAX_WAITING / 2 : MAX_WAITING - 1)) return record;
  const promised = state.open.filter(({ isManual, isCancelled }) => !isManual && !isCancelled).length;
  const runsLeft = (definition.totalRuns ?? Infinity) - state.runs - promised;
  const room = Math.min(lanes + MAX_WAITING - state.open.length, runsLeft);
  if (room <= 0) return record;

  const start = timetable.startOfLast(catchesUp ? maxCatchUp + 1 : 1, state.offered, now);
  const times = timetable.between(start, now, room);
  const [first] = times;
  if (first === undefined) return record;
  const missed = (start > state.offered && timetable.countBetween(state.offered, first)) || undefined;
  const occurrences = times.map((time) => (time === first ? { time, missed } : { time }));
  const since = missed ? first : (state.since ?? first);
  return withState(withOccurrences(record, occurrences), { offered: times.at(-1), since });
}
