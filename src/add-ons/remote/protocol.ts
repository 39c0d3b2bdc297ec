// What travels between `expose` and `connect`. docs/remote.md describes it for other clients.

import { accepting, conflict } from '../../core/input/readers.js';
import type { ErrorCode, Event, Run, TaskTimer } from '../../index.js';
import type { HistoryEntry } from '../extras/history/entry.js';

export const VERSION = 1;
/** The largest message that the server takes, in bytes. */
export const MAX_MESSAGE = 64 * 1024;
/** The messages a second that a client may send, and how many of them at once. */
export const MAX_RATE = 100;
export const MAX_BURST = 200;
/** The ms between two signs of life. */
export const HEARTBEAT = 10_000;

/** The codes with which the server closes a connection. */
export const Close = {
  GOING_AWAY: 1001,
  MALFORMED: 4400,
  UNAUTHORIZED: 4401,
  NO_HELLO: 4408,
  VERSION: 4426,
  FLOOD: 4429,
} as const;

export const TIMER_COMMANDS = ['start', 'pause', 'resume', 'stop'] as const;
export const TASK_COMMANDS = ['runNow', 'enable', 'disable', 'abort'] as const;
/** The commands that only ask about a task, which a read-only server answers too. */
export const QUESTIONS = ['history', 'nextRuns'] as const;

/** A value after a trip through JSON, where dates become text. */
type Sent<T> = { [K in keyof T]: Date extends T[K] ? Exclude<T[K], Date> | string : T[K] };
type TimerJSON = ReturnType<TaskTimer['toJSON']>;

/** A task as a client gets it: its JSON without `data`. */
export type RemoteTask = Sent<Omit<TimerJSON['tasks'][number], 'data' | 'schedule'>> & {
  schedule?: { description?: string };
};
/** The whole state of a timer and its tasks. */
export type Snapshot = Omit<TimerJSON, 'tasks'> & { tasks: RemoteTask[] };

/** An error as a client gets it in an event or a run. The stack is not sent. */
export interface RemoteError {
  name?: string;
  message: string;
  code?: string;
  /** What caused it. */
  cause?: RemoteError;
  /** The errors of an `AggregateError`. */
  errors?: RemoteError[];
  /** Its other fields that are text, numbers or booleans, such as `status`. */
  [field: string]: unknown;
}

/** A run as a client gets it. Its result is not sent. */
export type RemoteRun = Omit<Run, 'result' | 'error' | 'signal' | 'toJSON'> & { error?: RemoteError };

/** A timer's event as a client gets it. It has only the fields that the timer's own event has. */
export interface RemoteEvent {
  name: Event;
  task?: RemoteTask;
  run?: RemoteRun;
  error?: RemoteError;
  tick?: number;
  lateness?: number;
  replayed?: boolean;
  count?: number;
  reason?: string;
  by?: number;
  delay?: number;
}

/** The newest run of a task that has ended. */
export interface LastRun {
  outcome: 'succeeded' | 'failed' | 'aborted';
  startedAt: number;
  duration: number;
  /** Left out for a first attempt. */
  attempt?: number;
  /** The start of the error's message. */
  error?: string;
}

/** The oldest run of a task that is in flight. */
export interface CurrentRun {
  startedAt: number;
  attempt: number;
  /** The start of the message with which its last attempt failed. */
  error?: string;
  /** When its next attempt is due. It is there only while the run waits for that. */
  retryAt?: number;
  /** When its attempt began, unless that is the first. `timeout` counts from there, and `warnAfter` from `startedAt`. */
  attemptStartedAt?: number;
  /** The ms between the task's next two times, if it has two. */
  period?: number;
  /** The ms that the longest successful run took, of those that the server remembers. */
  longest?: number;
  /** It is on another replica of the fleet. Its attempts are then not known, and `startedAt` may be when it was due. */
  isElsewhere?: true;
}

/** How a task is doing. It travels beside the task, so that a client's `snapshot` stays the timer's own JSON. */
export interface TaskHealth {
  lastRun?: LastRun;
  currentRun?: CurrentRun;
  /** Up to 20 outcomes, newest first: `s` succeeded, `f` failed, `a` aborted, and `-` a stretch of skips. */
  recent?: string;
  /** Only a fleet's task has this: whether this replica can run it. */
  fleet?: 'here' | 'elsewhere';
}

/** The options of `expose` that concern a client. A server that sends none knows neither `abort` nor the questions. */
export interface Setup {
  readOnly: boolean;
  history: boolean;
  fleet: boolean;
}

/** What a command resolves with. */
export interface Answer {
  run?: RemoteRun | null;
  history?: HistoryEntry[];
  /** In epoch ms. */
  nextRuns?: number[];
}

export interface Command {
  type: 'command';
  id: number;
  command: (typeof TIMER_COMMANDS)[number] | (typeof TASK_COMMANDS)[number] | (typeof QUESTIONS)[number];
  task?: string;
}

interface Hello {
  type: 'hello';
  version: number;
  token: string;
  /** Allows `beat` messages before the first snapshot. Older clients would take them for a wrong server. */
  earlyBeats?: boolean;
}

export type ClientMessage = Hello | Command;

/** `now` is the time by the timer's clock, in epoch ms. A snapshot's `health` is in the order of its tasks. */
export type ServerMessage = { now?: number } & (
  | { type: 'snapshot'; version: number; snapshot: Snapshot; dropped: number; health?: TaskHealth[]; setup?: Setup }
  | { type: 'event'; event: RemoteEvent; timer: Omit<Snapshot, 'tasks'>; health?: TaskHealth }
  | ({ type: 'result'; id: number; error?: { code: ErrorCode; message: string } } & Answer)
  | { type: 'beat' }
);

const readLength = accepting<number>(
  'from 16 to 1024 characters',
  (length) => Number(length) >= 16 && Number(length) <= 1024,
);

/** Reads a token, and trims the white space that a file or a paste adds. Its error never shows the token. */
export function readToken(value: unknown, name: string): string {
  if (typeof value !== 'string') {
    conflict(name, `it ${value == null ? 'is missing' : 'is not a string'}. Pass a secret of 16 to 1024 characters`);
  }
  const token = value.trim();
  readLength(token.length, `${name}'s length`);
  return token;
}

/** Refuses a token that is passed in place of the options, since the usual error would show it. */
export function refuseBareToken(options: unknown, owner: string): void {
  if (typeof options === 'string') conflict(owner, 'the options are a string. Pass an object, such as { token }');
}
