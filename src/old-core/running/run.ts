import type { Occurrence } from '../scheduling/occurrence.js';

/** The record of one run of a task. */
export interface Run {
  /** Counts the task's runs from 1, manual ones included. */
  readonly number: number;
  /** Why it started. */
  readonly reason: 'scheduled' | 'lead' | 'manual';
  /** Which of the task's lanes it has, from 0. */
  readonly lane: number;
  /** When its tick or calendar time was due, in epoch ms. */
  readonly scheduledAt: number;
  /** When it started, in epoch ms. */
  readonly startedAt: number;
  /** How long it took, in ms; `undefined` while it is in flight. */
  readonly duration: number | undefined;
  /** How many older due runs it stands for. */
  readonly missed: number;
  /** What the callback gave back. */
  readonly result: unknown;
  /** Why it failed, if it did. */
  readonly error: unknown;
  /** Whether it was told to stop. */
  readonly aborted: boolean;
  /** Aborts on a timeout, on `'replace'`, on shutdown and when the task is removed. */
  readonly signal: AbortSignal;
}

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
  #controller: AbortController | undefined;
  #abortReason: unknown;

  constructor(number: number, occurrence: Occurrence, lane: number, startedAt: number) {
    this.number = number;
    this.reason = occurrence.reason;
    this.lane = lane;
    this.scheduledAt = occurrence.scheduledAt;
    this.startedAt = startedAt;
    this.missed = occurrence.missed;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      if (this.aborted) this.#controller.abort(this.#abortReason);
    }
    return this.#controller.signal;
  }

  static abort(run: RunRecord, reason?: unknown): void {
    if (run.aborted) return;
    run.aborted = true;
    run.#abortReason = reason;
    run.#controller?.abort(reason);
  }

  /** Whether an abort can be what ended the run. It cannot if nobody took the signal. */
  static heardAbort(run: RunRecord): boolean {
    return run.aborted && !!run.#controller;
  }
}
