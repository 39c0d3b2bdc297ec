// The last step of the migration. Format 1 stored no schedules, so only a replica that knows a task can take it.
import { type Format1Queue, type TaskRecord, withOccurrences, withPastAt, withState } from './record.js';
import type { Timetable } from './timetable.js';

/** Carries the marks and the waiting occurrences that the task had in format 1 over into its state. */
export function adoptFormat1(record: TaskRecord, timetable: Timetable): TaskRecord {
  const { format1 } = record.state;
  if (!format1?.length) return record;
  let adopted = withState(record, { format1: [] });
  for (const queue of format1) {
    adopted = queue.at === undefined ? adoptRepeating(adopted, queue, timetable) : adoptAt(adopted, queue, timetable);
  }
  return adopted;
}

function adoptRepeating(record: TaskRecord, queue: Format1Queue, timetable: Timetable): TaskRecord {
  const { offered, taken, busy } = queue;
  // If the last run was at no time of today's schedule, the deploy has changed it, and nothing is caught up.
  const next = taken === undefined ? null : timetable.next(taken - 1);
  const isRepeating = record.definition?.at === undefined;
  const isSameSchedule = isRepeating && (next === null || next === taken);
  if (offered === undefined) return record;
  if (isSameSchedule) return withState(withOpen(record, queue, timetable), { offered, busy });
  const cancelled = withCancelled(record, queue);
  return isRepeating ? withState(cancelled, { offered: Math.max(offered, record.state.offered) }) : cancelled;
}

function adoptAt(record: TaskRecord, queue: Format1Queue, timetable: Timetable): TaskRecord {
  const { at = 0, offered = -Infinity } = queue;
  if (offered < at) return record;
  const carried = queue.open.length ? record : withPastAt(record, offered);
  if (at !== record.definition?.at) return withCancelled(carried, queue);
  return withState(withOpen(carried, queue, timetable), { offered });
}

function withCancelled(record: TaskRecord, { open }: Format1Queue): TaskRecord {
  const occurrences = open.map(({ time }) => ({ time, isCancelled: true as const }));
  return withOccurrences(record, occurrences);
}

function withOpen(record: TaskRecord, { open, taken = -Infinity }: Format1Queue, timetable: Timetable): TaskRecord {
  const occurrences = open.map(({ time, after, wasActive }) => ({
    time,
    missed: timetable.countBetween(Math.max(after, taken), time) || undefined,
    takeovers: wasActive ? 1 : undefined,
  }));
  return withOccurrences(record, occurrences);
}
