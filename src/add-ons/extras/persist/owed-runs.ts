import type { Extension } from '../../../core/timer/extension.js';
import type { Run, Task, TaskTimer } from '../../../index.js';
import { endOfCooldown } from './cadence.js';

/** What owed runs need of their task's timer. */
export type OwedParts = Pick<Extension, 'clock' | 'progressOf'> & { timer: Pick<TaskTimer, 'interval'> };

/**
 * The runs that a restart would owe a task. They lag behind the task itself, which moves on to its next due time as soon
 * as a run is due: here a run counts until it has ended or been skipped.
 */
export class OwedRuns {
  readonly #task: Task;
  readonly #parts: OwedParts;
  /** The runs that are in flight or that a stop has cut short, with their due times. A `lead` run has none. */
  #unfinished: { run: Run; dueAt: number }[] = [];
  /** When the first run that has not started is due. It is noted early, since a stopped timer no longer knows it. */
  #nextAt = Infinity;
  /** A stop has cancelled that run. */
  #isNextCancelled = false;

  constructor(task: Task, parts: OwedParts) {
    this.#task = task;
    this.#parts = parts;
  }

  /** When the oldest is due, or Infinity if that is not known. */
  get dueAt(): number {
    return this.#unfinished.reduce((oldest, { dueAt }) => Math.min(oldest, dueAt), this.#nextAt);
  }

  /** How many have started. */
  get started(): number {
    return this.#unfinished.length;
  }

  /** Whether one has fallen due and not ended. A task counts as completed as soon as its last run is due. */
  get hasDue(): boolean {
    return this.#isNextCancelled || this.started > 0 || this.#parts.progressOf(this.#task).waitingAt !== undefined;
  }

  /** Takes a stored due time, which a timer that has not started does not give back. */
  expect(dueAt = this.#nextAt): void {
    this.#nextAt = dueAt;
  }

  /** The task's next due time may have moved. Returns whether the timer knows it. */
  refresh(): boolean {
    const { dueAt = Infinity, waitingAt } = this.#parts.progressOf(this.#task);
    const nextAt = Math.min(dueAt, waitingAt === undefined ? Infinity : this.#exact(waitingAt));
    if (nextAt < Infinity) this.#nextAt = nextAt;
    return nextAt < Infinity;
  }

  /** The task starts over, so what the last stop left undone is not made up. */
  onTimerStart(): void {
    this.#unfinished = this.#unfinished.filter(({ run }) => run.duration === undefined);
    this.#isNextCancelled = false;
    this.refresh();
  }

  onRunStart(run: Run): void {
    const dueAt = run.reason === 'scheduled' ? this.#exact(run.scheduledAt) : Infinity;
    if (run.reason !== 'manual') this.#unfinished.push({ run, dueAt });
    this.refresh();
  }

  /** A run has ended and was not cut short, or else one has been skipped. */
  onSettled(run?: Run): void {
    this.#unfinished = this.#unfinished.filter((each) => each.run !== run);
    if (this.refresh() || this.#isNextCancelled) return;
    // The timer has not planned a cooldown if it is stopped, and plans it only after it has reported a skip.
    this.#nextAt = endOfCooldown(this.#task, this.#parts.clock.wallTime()) ?? this.#nextAt;
  }

  onCancelledByStop(): void {
    this.#isNextCancelled = true;
  }

  /** A run's due time as it was before it was put off to a tick. To store the tick would shift later runs at each restart. */
  #exact(scheduledAt: number): number {
    const putOffBy = scheduledAt - this.#nextAt;
    // Dates are rounded to the ms, so the next tick's run can seem a little less than an interval later.
    const isSameRun = putOffBy > 0 && putOffBy < this.#parts.timer.interval - 1;
    return isSameRun && !this.#task.schedule ? this.#nextAt : scheduledAt;
  }
}
