import type { DueRun } from '../due-run.js';
import { isObject, show } from '../input/readers.js';
import { markRaw } from '../ticking/host-protocols.js';

/** The record of one run of a task. */
export interface Run {
  /** Counts the task's runs from 1, manual ones included. */
  readonly number: number;
  /** Why it started: its cadence, the option `lead`, or `runNow()`. */
  readonly reason: 'scheduled' | 'lead' | 'manual';
  /** Which of the task's lanes it has, from 0. A task has as many lanes as its `concurrency`. */
  readonly lane: number;
  /** When its tick or calendar time was due, in epoch ms. */
  readonly scheduledAt: number;
  /** When it started, in epoch ms. */
  readonly startedAt: number;
  /** How long it took, in ms. It is `undefined` until the run has ended. */
  readonly duration: number | undefined;
  /** How many older due runs were skipped in favour of this one. */
  readonly missed: number;
  /** Counts the calls of the callback from 1. Only `retry` takes it higher. */
  readonly attempt: number;
  /** What the callback gave back. */
  readonly result: unknown;
  /** Why it failed, if it did. */
  readonly error: unknown;
  /** Whether it was told to stop. */
  readonly aborted: boolean;
  /** Aborts on a timeout, on `overlap: 'replace'`, on shutdown and when the task is removed. Each attempt has its own. */
  readonly signal: AbortSignal;
  /** The run as plain data, which is what `JSON.stringify` writes. */
  toJSON(): RunJSON;
}

/** What `run.toJSON()` gives. */
export interface RunJSON extends Omit<Run, 'error' | 'signal' | 'toJSON'> {
  /** Why it failed, if it did. It has this form whatever was thrown. */
  readonly error: { name: string; message: string; code?: string | number } | undefined;
}

function errorAsData(error: unknown): RunJSON['error'] {
  const { name, message, code } = isObject(error) ? error : ({ message: error } as Record<string, unknown>);
  return {
    name: typeof name === 'string' ? name : 'Error',
    message: typeof message === 'string' ? message : show(error),
    ...((typeof code === 'string' || typeof code === 'number') && { code }),
  };
}

/** A chain of causes may be a circle. */
const MAX_CAUSES = 16;

/** Users see instances of this class, so what only the runner may do is static. */
export class RunRecord implements Run {
  readonly number: number;
  readonly reason: Run['reason'];
  readonly lane: number;
  readonly scheduledAt: number;
  readonly startedAt: number;
  readonly missed: number;
  duration: number | undefined;
  result: unknown;
  error: unknown;
  aborted = false;
  #attempt = 1;
  #controller: AbortController | undefined;
  #abortReason: unknown;
  #isCutShort = false;

  constructor(number: number, due: Pick<DueRun, 'reason' | 'scheduledAt' | 'missed'>, lane: number, startedAt: number) {
    this.number = number;
    this.reason = due.reason;
    this.lane = lane;
    this.scheduledAt = due.scheduledAt;
    this.startedAt = startedAt;
    this.missed = due.missed;
  }

  get attempt(): number {
    return this.#attempt;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      if (this.aborted) this.#controller.abort(this.#abortReason);
    }
    return this.#controller.signal;
  }

  toJSON(): RunJSON {
    return { ...this, attempt: this.#attempt, error: this.error === undefined ? undefined : errorAsData(this.error) };
  }

  static abort(run: RunRecord, reason?: unknown): void {
    if (run.aborted) return;
    run.aborted = true;
    run.#abortReason = reason;
    run.#controller?.abort(reason);
  }

  /** Notes that a run ends with its callback still at work, or with attempts left. */
  static cutShort(run: RunRecord): void {
    run.#isCutShort = true;
  }

  /** Whether a stop or an abort can have kept a run from finishing its work. Its own timeout does not count. */
  static wasCutShort(run: RunRecord): boolean {
    // Only a timeout gives a reason. And an abort has done no harm to a callback that never looked, and ended well.
    const wasAskedToStop = run.aborted && run.#abortReason === undefined;
    return run.#isCutShort || (wasAskedToStop && (!!run.#controller || run.error !== undefined));
  }

  static beginNextAttempt(run: RunRecord): void {
    run.#attempt++;
    run.aborted = false;
    run.#controller = run.#abortReason = undefined;
  }

  /** Whether an error only says that the run was aborted: it is the abort's reason or an `AbortError`, or was caused by one. */
  static isAbort(run: RunRecord, error: unknown): boolean {
    const signal = run.#controller?.signal;
    let cause = error as Error | undefined;
    try {
      for (let depth = 0; signal?.aborted && cause && depth < MAX_CAUSES; depth++) {
        if (cause === signal.reason || cause.name === 'AbortError') return true;
        cause = cause.cause as Error | undefined;
      }
    } catch {
      // What cannot even be looked at is a failure.
    }
    return false;
  }
}

markRaw(RunRecord.prototype);
