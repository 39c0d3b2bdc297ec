// What Redis holds for one task. docs/fleet.md describes it; a change needs a new format and a migration.
// A record is never changed in place. The other files of this folder are pure functions from one record to the next.
import type { Definition } from './definition.js';

/** The ms for which a removed task is remembered, so that a replica that was cut off does not bring it back. */
export const REMOVAL_KEPT = 7 * 86_400_000;

/** A run that has come due, and has been neither run to its end nor skipped. */
export interface Occurrence {
  /** Counts the task's occurrences from 1. */
  number: number;
  /** When it was due, in epoch ms. */
  time: number;
  /** The newer time that it runs for instead, if that came while it waited to be fetched. */
  movedTo?: number;
  /** How many older times it stands for. */
  missed?: number;
  /** Whether `runNow` asked for it. */
  isManual?: true;
  /** Whether the task was disabled, or got other times, while it waited. */
  isCancelled?: true;
  /** Whether its runner has been asked to give it up. */
  isAborted?: true;
  /** The token of the BullMQ lock under which it runs. */
  runner?: string;
  /** The token of a replica that has been handed the same job, and takes over unless the runner answers. */
  challenger?: string;
  /** How often it has been taken up. */
  takes?: number;
  /** How many of those were takeovers. */
  takeovers?: number;
}

/** Names an occurrence. The number alone may be given out twice if Redis loses writes. */
export type OccurrenceKey = Pick<Occurrence, 'number' | 'time'>;

/** How a run ended. */
export interface Outcome {
  /** When it was due, in epoch ms. */
  scheduledAt: number;
  /** When it started, in epoch ms. */
  startedAt: number;
  /** How long it took, in ms. */
  duration: number;
  /** The start of the error's message and its causes, if it failed. */
  error?: string;
  /** Whether it was aborted, and ended without an error. */
  aborted?: true;
}

/** What format 1 held for the queue of a task that repeats, or for one date of an `at` task. */
export interface Format1Queue {
  at?: number;
  offered?: number;
  taken?: number;
  busy?: number;
  /** The occurrences that had not ended. `after` is the time that one follows. */
  open: { time: number; after: number; wasActive: boolean }[];
}

export interface TaskState {
  /** Counts the writes, and tells a newer state from an older one. */
  revision: number;
  /** The replica that wrote it. */
  by?: string;
  /** Counts the task's definitions from 1. */
  version: number;
  /** The fingerprint of the options that were last added. */
  added?: string;
  /** Counts the task's BullMQ queues. One that has completed or been removed gets a new queue if it comes back. */
  queue: number;
  /** Every time up to this one has been made an occurrence, or counted as missed. */
  offered: number;
  /** Every time from this one up to `offered` has been made an occurrence. */
  since?: number;
  /** The first and the last time that a wrong clock has made an occurrence too early. They are not run again. */
  early?: [number, number];
  /** Up to when all lanes were last busy. */
  busy?: number;
  /** The number of the newest occurrence. */
  count: number;
  /** The newest occurrence that a replica has undertaken to put in the queue. */
  claimed: number;
  /** Oldest first. */
  open: Occurrence[];
  /** The ended runs that count towards `totalRuns`. */
  runs: number;
  lastRun?: Outcome;
  /** The newest `at` dates that have run. A rollback that adds one of them again does not repeat it. */
  pastAts?: number[];
  isCompleted?: true;
  /** When it was removed, in epoch ms. */
  removedAt?: number;
  /** What it had in format 1, until a replica that knows the task takes that over. Then it is empty. */
  format1?: Format1Queue[];
}

export interface TaskRecord {
  /** A task that was removed has none, nor has one of format 1 that is yet to be added. */
  readonly definition?: Definition;
  readonly state: TaskState;
}

/** The record of a task that Redis does not know. */
export const NO_RECORD: TaskRecord = {
  state: { revision: 0, version: 0, queue: 0, offered: 0, count: 0, claimed: 0, open: [], runs: 0 },
};

export function withState(record: TaskRecord, changes: Partial<TaskState>): TaskRecord {
  return { definition: record.definition, state: { ...record.state, ...changes } };
}

/** Adds occurrences after those that are open, and numbers them. */
export function withOccurrences(record: TaskRecord, added: Omit<Occurrence, 'number'>[]): TaskRecord {
  const { count, open } = record.state;
  const numbered = added.map((occurrence, index) => ({ number: count + 1 + index, ...occurrence }));
  return withState(record, { count: count + added.length, open: [...open, ...numbered] });
}

/** Notes that an `at` date has run. */
export function withPastAt(record: TaskRecord, at: number): TaskRecord {
  const others = (record.state.pastAts ?? []).filter((past) => past !== at);
  return withState(record, { pastAts: [...others, at].slice(-10) });
}

/** Whether the task has no more use for its queue. */
export const isOver = ({ state }: TaskRecord): boolean => state.isCompleted || state.removedAt !== undefined;

export const hasExpired = ({ state }: TaskRecord, now: number): boolean =>
  now - (state.removedAt ?? Infinity) > REMOVAL_KEPT;
