// The one way into the core that is not public. Through it, the fleet takes over a task's due times
// and starts runs for the occurrences that it wins.

import type { Run } from '../running/run.js';
import type { Clock } from '../ticking/clock.js';
import type { SkipReason } from './events/payloads.js';
import type { Task } from './task.js';

export const DOOR = Symbol.for('tickwell.door');

/** Stands in for the admission of a task's runs. */
export interface Relay {
  /** A time of the task has come. */
  onDue(): void;
  /** The error for a call that would affect this replica alone. */
  refusal(call: string): Error;
}

export interface Door {
  readonly clock: Clock;
  readonly maxCatchUp: number;
  /** Emits `error`, or logs it. */
  fault(error: unknown, task?: Task): void;
  /** From now on the task starts no run by itself, and stays open when its times have run out. */
  divert(task: Task, relay: Relay): void;
  /** Resolves with the ended run, or with `null` if the timer stops before it can start. */
  start(task: Task, scheduledAt: number, missed: number): Promise<Run | null>;
  skip(task: Task, reason: SkipReason, count: number): void;
}
