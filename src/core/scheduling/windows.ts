import { EPSILON, type TickGrid } from '../ticking/tick-grid.js';
import { Agenda } from './agenda.js';
import type { PlannedTask } from './planned-task.js';

interface Callbacks<Task> {
  /** A task's `startDate` has come. */
  onOpen(task: Task): void;
  /** A task's window has closed, at the timer time `limit`. */
  onClose(task: Task, limit: number): void;
}

/** A task's window is the time in which it may run. It opens at `startDate`, and closes at `stopDate` or after `duration`. */
export class Windows<Task extends PlannedTask> {
  readonly #grid: TickGrid;
  readonly #callbacks: Callbacks<Task>;
  readonly #startDates = new Agenda<Task>();
  readonly #stopDates = new Agenda<Task>();
  /** The ends of durations, in timer time. */
  readonly #ends = new Agenda<Task>();

  constructor(grid: TickGrid, callbacks: Callbacks<Task>) {
    this.#grid = grid;
    this.#callbacks = callbacks;
  }

  /** The first date at which a window opens or closes, or Infinity. */
  get firstDate(): number {
    return Math.min(this.#startDates.first, this.#stopDates.first);
  }

  /** The first tick on which a duration ends, or Infinity. */
  get firstTick(): number {
    return this.#grid.tickAt(this.#ends.first);
  }

  /** The timer time at which a task's `duration` ends, or Infinity. */
  endOf(task: Task): number {
    return this.#ends.timeOf(task);
  }

  isBeforeStart(task: Task): boolean {
    return this.#startDates.timeOf(task) < Infinity;
  }

  awaitStart(task: Task, startDate: number): void {
    this.#startDates.set(task, startDate);
  }

  forgetStart(task: Task): void {
    this.#startDates.delete(task);
  }

  planStop(task: Task): void {
    const { stopDate } = task.settings;
    if (stopDate === undefined) this.#stopDates.delete(task);
    else this.#stopDates.set(task, stopDate);
  }

  /** Has a task's `duration` count from so many ms after now. It does not count while the `startDate` is to come. */
  planEnd(task: Task, delay = 0): void {
    const { duration } = task.settings;
    if (duration === undefined || this.isBeforeStart(task)) this.#ends.delete(task);
    else this.#ends.set(task, this.#grid.time + delay + duration);
  }

  forget(task: Task): void {
    this.#startDates.delete(task);
    this.#stopDates.delete(task);
    this.#ends.delete(task);
  }

  renumber(): void {
    for (const agenda of [this.#startDates, this.#stopDates, this.#ends]) agenda.renumber();
  }

  /** Opens and closes the windows whose dates have come. */
  serveDates(now: number): void {
    this.#startDates.serveThrough(now, (task) => {
      this.#startDates.delete(task);
      this.#callbacks.onOpen(task);
    });
    // The date itself is outside the window.
    this.#stopDates.serveThrough(now, (task, date) =>
      this.#callbacks.onClose(task, this.#grid.timeOfDate(date) - 3 * EPSILON),
    );
  }

  /** Closes the windows whose `duration` ends at or before a timer time. */
  serveEnds(time: number): void {
    this.#ends.serveThrough(time, this.#callbacks.onClose);
  }
}
