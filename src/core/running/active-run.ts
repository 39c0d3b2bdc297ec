// Most runs are never looked at. So a run gets its record only when someone reads it, and a run that has ended
// without one leaves a few small integers on its task, which cost the garbage collector nothing.
import type { DueRun } from '../due-run.js';
import type { Deadline } from './deadlines.js';
import type { Policies } from './policies.js';
import type { PolicyRun, PolicyTask } from './policy.js';
import { type Run, RunRecord } from './run.js';
import type { SkipReason } from './run-events.js';

/** Dates are kept as ms since this one, which makes them small. */
const BASE_DATE = Date.now();

/** Someone's wish for a run outside the task's cadence. */
export interface RunRequest {
  /** It starts whatever the limits. */
  readonly force?: boolean;
  /** Aborts the run. */
  readonly signal?: AbortSignal;
  /** Hears how it went: the ended run, the reason for a reported skip, or `refused` if there was no lane or it was cancelled. */
  resolve(outcome: Run | SkipReason | 'refused'): void;
}

/** A run in flight. */
export class ActiveRun<Task extends PolicyTask> implements PolicyRun {
  readonly task: Task;
  readonly due: DueRun;
  readonly number: number;
  readonly lane: number;
  /** In monotonic time. */
  readonly start: number;
  /** In epoch ms. */
  readonly startedAt: number;
  /** Those of its task when it started. */
  readonly policies: Policies;
  request: RunRequest | undefined;
  /** `calling`: an attempt is under way. `lacksDone`: so it is, but its promise has resolved without a call of `done`. */
  phase: 'calling' | 'lacksDone' | 'betweenAttempts' | 'ended' = 'calling';
  isStopped = false;
  /** It has these once it has outlasted a call of its callback. */
  runDeadlines: Deadline[] | undefined;
  attemptDeadlines: Deadline[] | undefined;
  /** Its neighbours among the timer's runs in flight. */
  older: ActiveRun<Task> | undefined;
  newer: ActiveRun<Task> | undefined;
  /** How long after its start its current attempt began, in ms. */
  attemptOffset = 0;
  #record: RunRecord | undefined;

  constructor(
    task: Task & { policies: Policies },
    due: DueRun,
    number: number,
    lane: number,
    start: number,
    startedAt: number,
  ) {
    this.task = task;
    this.due = due;
    this.number = number;
    this.lane = lane;
    this.start = start;
    this.startedAt = startedAt;
    this.policies = task.policies;
  }

  get record(): RunRecord {
    this.#record ??= new RunRecord(this.number, this.due, this.lane, this.startedAt);
    return this.#record;
  }

  /** Whether there is more to say of it than that it was scheduled and went well. */
  get needsRecord(): boolean {
    return !!this.#record || this.lane > 0 || this.due.missed > 0 || this.due.reason !== 'scheduled';
  }

  get attempt(): number {
    return this.#record?.attempt ?? 1;
  }

  get attemptStart(): number {
    return this.start + this.attemptOffset;
  }

  get isAborted(): boolean {
    return !!this.#record?.aborted;
  }

  abort(reason?: unknown): void {
    RunRecord.abort(this.record, reason);
  }

  /** Whether an error only says that this run was aborted. */
  isAbort(error: unknown): boolean {
    return RunRecord.isAbort(this.record, error);
  }

  beginNextAttempt(now: number): void {
    this.phase = 'calling';
    this.attemptOffset = now - this.start;
    RunRecord.beginNextAttempt(this.record);
  }
}

/** The part of a task that remembers its first and its newest run. */
export abstract class RunMemory {
  /** The newest run: in flight, or its record, or else its `scheduledAt`, with the next three fields. */
  #newest: { readonly record: RunRecord } | RunRecord | number | undefined;
  #lateness = 0;
  /** In whole µs. */
  #duration = 0;
  #result: unknown;
  #firstStart: number | undefined;

  /** How many runs have started, manual ones included. */
  abstract get allRuns(): number;

  get newestRun(): Run | undefined {
    if (typeof this.#newest === 'number') {
      const scheduledAt = BASE_DATE + this.#newest;
      const record = new RunRecord(
        this.allRuns,
        { reason: 'scheduled', scheduledAt, missed: 0 },
        0,
        scheduledAt + this.#lateness,
      );
      record.duration = this.#duration / 1000;
      record.result = this.#result;
      this.#newest = record;
    }
    return this.#newest instanceof ActiveRun ? this.#newest.record : (this.#newest as Run | undefined);
  }

  /** When its first run started, in epoch ms. */
  get firstRunAt(): number | undefined {
    return this.#firstStart === undefined ? undefined : BASE_DATE + this.#firstStart;
  }

  /** Makes a run, which is from now on the newest. */
  protected remember<Task extends PolicyTask & { policies: Policies }>(run: ActiveRun<Task>): ActiveRun<Task> {
    this.#firstStart ??= toSmall(run.startedAt - BASE_DATE);
    this.#newest = run;
    return run;
  }

  /** A listener may have started a newer run, but a callback must find its own. */
  makeNewest(run: ActiveRun<PolicyTask>): void {
    this.#newest = run;
  }

  /** Keeps what there is to know of a run that has ended. `isRead`: its record is about to be read. */
  rememberEnd(run: ActiveRun<PolicyTask>, duration: number, result: unknown, isRead: boolean): void {
    const isNewest = this.#newest === run;
    if (isRead || run.needsRecord || !isNewest) {
      run.record.duration = duration;
      run.record.result = result;
      if (isNewest) this.#newest = run.record;
      this.#result = isNewest ? undefined : this.#result;
      return;
    }
    this.#newest = toSmall(run.due.scheduledAt - BASE_DATE);
    this.#lateness = toSmall(run.startedAt - run.due.scheduledAt);
    this.#duration = toSmall(Math.round(duration * 1000));
    this.#result = result;
  }

  /** Call it before the count of runs changes, since the newest run takes its number from there. */
  protected settleNewest(): void {
    this.#newest = typeof this.#newest === 'number' ? (this.newestRun as RunRecord) : this.#newest;
  }

  protected forgetFirstRun(): void {
    this.#firstStart = undefined;
  }
}

/** The same number. If it is a small integer, the engine then stores it without an allocation. */
const toSmall = (value: number): number => ((value | 0) === value ? value | 0 : value);
