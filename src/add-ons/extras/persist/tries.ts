// A job can kill its own process, as by running out of memory. Were it made up at every start, the service would never
// stay up. So a try is stored before the callback is called, and taken back when the run ends.
import { label } from '../../../core/input/task-id.js';
import type { Extension } from '../../../core/timer/extension.js';
import { type Run, type Task, TaskTimerError } from '../../../index.js';
import type { Holds } from './holds.js';

const MAX_TRIES = 5;
/** After so many, runs are tried one at a time, so that the one that kills the process does not count against the rest. */
const TRIES_TOGETHER = 2;

/** What tries need of their task's timer. */
export type TryParts = Pick<Extension, 'abort' | 'holdCallback' | 'reportError'> & { holds: Holds };

/** Counts the processes that have died during a run of one task, and gives the run up when they are too many. */
export class Tries {
  readonly #task: Task;
  readonly #parts: TryParts;
  /** The tries of earlier processes. */
  #fatal = 0;
  /** It is there while this process's try counts, and resolves once that is stored. */
  #storing: Promise<void> | undefined;
  /** The runs that are being tried, each with the function that ends its turn if it takes one. */
  #runs: Map<Run, (() => void) | undefined> | undefined;

  constructor(task: Task, parts: TryParts) {
    this.#task = task;
    this.#parts = parts;
  }

  /** What is to be stored. */
  get count(): number {
    return this.#fatal + (this.#storing ? 1 : 0);
  }

  /** Carries on from a stored count, or starts afresh. */
  reset(count = 0): void {
    this.#fatal = count;
    this.#storing = undefined;
  }

  /** A run is about to be made up. A first try is counted ahead, so that one write serves all the tasks of a start. */
  expect(): void {
    if (!this.#fatal) void this.#store();
  }

  /** A run has started that would come again at every start. */
  begin(run: Run): void {
    const { holds, holdCallback } = this.#parts;
    this.#runs ??= new Map();
    this.#runs.set(run, undefined);
    let hold: Promise<void>;
    if (this.#fatal >= MAX_TRIES) {
      // Not before the listeners have heard of its start.
      hold = Promise.resolve().then(() => this.#giveUp(run));
    } else if (this.#fatal >= TRIES_TOGETHER) {
      const end = new Promise<void>((resolve) => this.#runs?.set(run, resolve));
      hold = holds.untilTurn(end).then(() => (this.#runs?.has(run) && !run.aborted ? this.#store() : undefined));
    } else {
      hold = this.#store();
    }
    // Apps count on a `lead` callback being called within `start()`.
    if (run.reason !== 'lead' || this.#fatal) holdCallback(this.#task, run, hold);
  }

  /** The process has outlived a run. One that was cut short has proved nothing, so the earlier tries still count. */
  end(run: Run, { isCutShort }: { isCutShort: boolean }): void {
    this.#runs?.get(run)?.();
    if (!this.#runs?.delete(run) || this.#runs.size) return;
    // Were this left to the next batch, a process that always exits soon after the run would seem to die of it.
    if (this.#fatal) void this.#parts.holds.untilStored();
    this.reset(isCutShort ? this.#fatal : 0);
  }

  /** The run that was expected has been skipped. */
  cancel(): void {
    if (!this.#runs?.size) this.reset();
  }

  /** The timer has stopped, so a try that was counted ahead will not begin. */
  withdraw(): void {
    if (!this.#runs?.size) this.reset(this.#fatal);
  }

  #store(): Promise<void> {
    this.#storing ??= this.#parts.holds.untilStored();
    return this.#storing;
  }

  #giveUp({ scheduledAt }: Run): void {
    const { abort, reportError } = this.#parts;
    const problem = `the run for ${new Date(scheduledAt).toJSON()} is given up, since the process has died during ${MAX_TRIES} tries of it`;
    abort(this.#task);
    reportError(new TaskTimerError('PROCESS_FAILED', `${label(this.#task.id)}: ${problem}.`), this.#task);
  }
}
