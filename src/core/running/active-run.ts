// Most runs end within their callback, and the next run then reuses the object. If nobody looks at a run, it allocates
// next to nothing: it gets its record only when someone reads it, and else leaves a few small integers on its task.
import type { DueRun } from '../due-run.js';
import type { Deadline } from './deadlines.js';
import type { Policies } from './policies.js';
import type { PolicyRun, PolicyTask } from './policy.js';
import { type Run, RunRecord } from './run.js';
import type { SkipReason } from './run-events.js';
import type { Stopwatch } from './stopwatch.js';

/** Dates are kept as a day and the ms of that day, since both stay small integers however old the process is. */
const DAY = 86_400_000;

/** Someone's wish for a run outside the task's cadence. */
export interface RunRequest {
  /** It starts whatever the limits. */
  readonly force?: boolean;
  /** It repeats a run that has passed the task's checks, such as `maxLateness`, in another process. */
  readonly isTakeover?: boolean;
  /** Aborts the run. */
  readonly signal?: AbortSignal;
  /** Hears how it went: the ended run, the reason for a reported skip, or `refused` if there was no lane or it was cancelled. */
  resolve(outcome: Run | SkipReason | 'refused'): void;
}

/** A run in flight. */
export class ActiveRun<Task extends PolicyTask> implements PolicyRun {
  task!: Task;
  due!: DueRun;
  /** Those of its task when it started. */
  policies!: Policies;
  number = 0;
  lane = 0;
  /** In monotonic time, as is `attemptStart`. */
  start = NaN;
  attemptStart = NaN;
  /** In epoch ms. */
  startedAt = NaN;
  /** Tells its current attempt from all others of the timer, so that one which answers late is ignored. */
  attemptId = 0;
  request: RunRequest | undefined;
  /** `calling`: an attempt is under way. `lacksDone`: so it is, but its promise has resolved without a call of `done`. */
  phase: 'calling' | 'lacksDone' | 'betweenAttempts' | 'ended' = 'ended';
  isStopped = false;
  /** It has outlasted a call of its callback. Only then does it get deadlines. */
  hasWaited = false;
  runDeadline: Deadline | undefined;
  attemptDeadline: Deadline | undefined;
  /** Its neighbours among the timer's runs in flight. */
  older: ActiveRun<Task> | undefined;
  newer: ActiveRun<Task> | undefined;
  #record: RunRecord | undefined;
  /** Settles what `next()` gives the timer's `wrap` in this attempt. A field that is only declared costs nothing. */
  declare wrapped?: { resolve(result: unknown): void; reject(error: unknown): void };

  begin(task: Task & { policies: Policies }, due: DueRun, stopwatch: Stopwatch): void {
    this.task = task;
    // Storing a new object in an old one is dear, and the runs of a tick share theirs.
    if (this.due !== due) this.due = due;
    this.policies = task.policies;
    this.start = this.attemptStart = stopwatch.now;
    this.startedAt = stopwatch.date;
    this.phase = 'calling';
  }

  get record(): RunRecord {
    this.#record ??= new RunRecord(this.number, this.due, this.lane, this.startedAt);
    return this.#record;
  }

  /** Whether there is more to say of it than that it was scheduled and went well. */
  get needsRecord(): boolean {
    return !!this.#record || this.lane > 0 || this.due.missed > 0 || this.due.reason !== 'scheduled';
  }

  /** If it has ended without anything having taken hold of it, it lets go of its task, and may `begin` again. */
  release(): boolean {
    const isFree = this.phase === 'ended' && !this.request && !this.hasWaited && !this.isStopped;
    if (isFree) this.task = this.policies = this.#record = undefined as never;
    return isFree;
  }

  get isAborted(): boolean {
    return !!this.#record?.aborted;
  }

  isUnderWay(attemptId: number): boolean {
    return this.attemptId === attemptId && (this.phase === 'calling' || this.phase === 'lacksDone');
  }

  abort(reason?: unknown): void {
    RunRecord.abort(this.record, reason);
  }
}

/** The part of a task that remembers its first and its newest run. */
export abstract class RunMemory {
  /** The newest run: in flight, or its record, or else the ms of its `scheduledAt`, with the next four fields. */
  #newest: ActiveRun<PolicyTask> | RunRecord | number | undefined;
  #newestDay = 0;
  #lateness = 0;
  /** In whole µs. */
  #duration = 0;
  #result: unknown;
  #firstStart: number | undefined;
  #firstDay = 0;

  /** How many runs have started, manual ones included. */
  abstract get allRuns(): number;

  get newestRun(): RunRecord | undefined {
    if (typeof this.#newest === 'number') {
      const due = { reason: 'scheduled', scheduledAt: this.#newestDay * DAY + this.#newest, missed: 0 } as const;
      this.#newest = new RunRecord(this.allRuns, due, 0, due.scheduledAt + this.#lateness);
      this.#newest.duration = this.#duration / 1000;
      this.#newest.result = this.#result;
    }
    return this.#newest && 'record' in this.#newest ? this.#newest.record : this.#newest;
  }

  /** When its first run started, in epoch ms. */
  get firstRunAt(): number | undefined {
    return this.#firstStart === undefined ? undefined : this.#firstDay * DAY + this.#firstStart;
  }

  /** Has `task.run` give this run. */
  makeNewest(run: ActiveRun<PolicyTask>): void {
    this.#newest = run;
    if (this.#firstStart !== undefined) return;
    this.#firstDay = dayOf(run.startedAt);
    this.#firstStart = toSmall(run.startedAt - this.#firstDay * DAY);
  }

  /** Keeps what there is to know of a run that has just ended. `isRead`: its record is about to be read. */
  rememberEnd(run: ActiveRun<PolicyTask>, now: number, result: unknown, isRead: boolean): void {
    const isNewest = this.#newest === run;
    if (isRead || run.needsRecord || !isNewest) {
      run.record.duration = now - run.start;
      run.record.result = result;
      if (!isNewest) return;
      this.#newest = run.record;
      this.#result = undefined;
    } else {
      this.#newestDay = dayOf(run.due.scheduledAt);
      this.#newest = toSmall(run.due.scheduledAt - this.#newestDay * DAY);
      this.#lateness = toSmall(run.startedAt - run.due.scheduledAt);
      this.#duration = toSmall(Math.round((now - run.start) * 1000));
      this.#result = result;
    }
  }

  /** Call it before the count of runs is reset. A run without a record takes its number from there, so it gets one. */
  protected forgetFirstRun(): void {
    void this.newestRun;
    this.#firstStart = undefined;
  }
}

/** The same number. If it is a small integer, the engine then stores it without an allocation. */
const toSmall = (value: number): number => ((value | 0) === value ? value | 0 : value);
const dayOf = (date: number): number => (date / DAY) | 0;
