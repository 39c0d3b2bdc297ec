import type { DueRun } from '../due-run.js';
import type { Cadence, CarryOver } from './cadence.js';
import { dueDateOf } from './forecast.js';
import type { PlannedTask } from './planned-task.js';
import type { Timeline } from './timeline.js';

/** Keeps what is known of a task until its next cadence begins, and follows a due time from there to its run. */
export class CarryOvers<Task extends PlannedTask> {
  readonly #timeline: Timeline;
  readonly #byTask = new WeakMap<Task, CarryOver>();
  /** The planned tasks whose next run has a due time that was carried over. */
  readonly #carried = new Set<Task>();

  constructor(timeline: Timeline) {
    this.#timeline = timeline;
  }

  /** Whether `dateOf` gives a date for any task. */
  get hasCarried(): boolean {
    return this.#carried.size > 0;
  }

  add(task: Task, carryOver: CarryOver): void {
    this.#byTask.set(task, { ...this.get(task), ...carryOver });
  }

  forget(task: Task, name: keyof CarryOver): void {
    if (this.get(task)) this.add(task, { [name]: undefined });
  }

  get(task: Task): CarryOver | undefined {
    return this.#byTask.get(task);
  }

  /** The task's cadence has begun with what was known. */
  begin(task: Task, { unit, overdueSince }: Cadence): void {
    const known = this.get(task);
    // A schedule's times are its own, so `lastRunAt` carries one over only if that was missed.
    const lastRunCounts = known?.lastRunAt !== undefined && (unit !== 'date' || overdueSince !== undefined);
    if (known?.dueAt !== undefined || lastRunCounts) this.#carried.add(task);
    this.#byTask.delete(task);
  }

  /** The task's next run is no longer the one that was carried over. */
  end(task: Task): void {
    if (this.#carried.size) this.#carried.delete(task);
  }

  /** The due time of the task's next run, if that was carried over. */
  dateOf(task: Task): number | undefined {
    return this.#carried.has(task) ? dueDateOf(task.cadence as Cadence, this.#timeline) : undefined;
  }

  /** The same, or the time of an older run that was carried over and is still pending. */
  unusedDateOf(task: Task): number | undefined {
    return task.pending?.oldest((due) => due.carriedDate) ?? this.dateOf(task);
  }

  /** Marks the run that the task's cadence has just given for that time. Its `jitter` has been running since then. */
  mark(task: Task, due: DueRun, date: number, { unit }: Cadence): DueRun {
    const { clock } = this.#timeline;
    const { jitter = 0 } = task.settings;
    if (task.cadence?.overdueSince === undefined) this.end(task);
    const isWithinJitter = unit === 'instant' && clock.wallTime() - date < jitter;
    return {
      ...due,
      // A schedule may have passed over some times.
      carriedDate: unit === 'date' ? due.scheduledAt : date,
      scheduledAt: isWithinJitter ? Math.round(date) : due.scheduledAt,
      dueAt: Math.min(clock.now(), due.dueAt + jitter),
    };
  }
}
