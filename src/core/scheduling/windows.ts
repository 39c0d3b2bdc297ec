import { MEANT_AS_NOW } from '../input/date.js';
import { EPSILON } from '../ticking/tick-grid.js';
import { Agenda } from './agenda.js';
import type { Cadence } from './cadence.js';
import type { PlannedTask } from './planned-task.js';
import type { Timeline } from './timeline.js';

/** A task's window is the time in which it may run. It opens at `startDate`, and closes at `stopDate` or after `duration`. */
export class Windows<Task extends PlannedTask> {
  readonly #timeline: Timeline;
  readonly #onClose: (task: Task, limit: number) => void;
  readonly #startDates = new Agenda<Task>();
  readonly #stopDates = new Agenda<Task>();
  /** The ends of durations, in timer time. */
  readonly #ends = new Agenda<Task>();
  /** The tasks whose `startDate` was meant as now, until their cadence begins. */
  readonly startingNow = new WeakSet<Task>();

  /** `onClose`: a task's window has closed, at the timer time `limit`. */
  constructor(timeline: Timeline, onClose: (task: Task, limit: number) => void) {
    this.#timeline = timeline;
    this.#onClose = onClose;
  }

  /** The first date at which a window opens or closes, or Infinity. */
  get firstDate(): number {
    return Math.min(this.#startDates.first, this.#stopDates.first);
  }

  /** The first tick on which a duration ends, or Infinity. */
  get firstTick(): number {
    return this.#timeline.grid.tickAt(this.#ends.first);
  }

  /** The timer time at which a task's `duration` ends, or Infinity. */
  endOf(task: Task): number {
    return this.#ends.timeOf(task);
  }

  /** The last moment at which a cadence can be due: a timer time or, for the unit `date`, a date no later than now. */
  endFor(task: Task, { unit }: Cadence): number {
    if (unit !== 'date') return this.endOf(task);
    const { clock, grid } = this.#timeline;
    const { stopDate = Infinity } = task.settings;
    return Math.min(clock.wallTime() - Math.max(0, grid.time - this.endOf(task)), Math.ceil(stopDate) - 1);
  }

  /** Whether a task's window closes before the turn that it is to have between ticks. */
  closesBefore(task: Task, cadence: Cadence): boolean {
    const { stopDate = Infinity } = task.settings;
    return cadence.next > this.endFor(task, cadence) + EPSILON || this.#timeline.clock.wallTime() >= stopDate;
  }

  /** A task has just been given its `startDate`, if it has one. */
  noteStartDate(task: Task): void {
    const { startDate } = task.settings;
    if (startDate === undefined) return;
    const age = this.#timeline.clock.wallTime() - startDate;
    if (age >= 0 && age <= MEANT_AS_NOW) this.startingNow.add(task);
  }

  isBeforeStart(task: Task): boolean {
    return this.#startDates.timeOf(task) < Infinity;
  }

  /** Has a task wait for its `startDate`, if that is still to come. Returns whether it is. */
  awaitStart(task: Task): boolean {
    const { startDate } = task.settings;
    const isToCome = startDate !== undefined && startDate > this.#timeline.clock.wallTime();
    this.#startDates.set(task, isToCome ? startDate : undefined);
    return isToCome;
  }

  planStop(task: Task): void {
    this.#stopDates.set(task, task.settings.stopDate);
  }

  /** Has a task's `duration` count from so many ms after now. It does not count while the `startDate` is to come. */
  planEnd(task: Task, delay = 0): void {
    const { duration } = task.settings;
    if (duration === undefined || this.isBeforeStart(task)) this.#ends.delete(task);
    else this.#ends.set(task, this.#timeline.grid.time + delay + duration);
  }

  forget(task: Task): void {
    this.#startDates.delete(task);
    this.#stopDates.delete(task);
    this.#ends.delete(task);
  }

  /** Opens and closes the windows whose dates have come. `open` must call `awaitStart` again. */
  serveDates(open: (task: Task) => void): void {
    const now = this.#timeline.clock.wallTime();
    this.#startDates.serveThrough(now, open);
    // The date itself is outside the window.
    this.#stopDates.serveThrough(now, (task, date) =>
      this.#onClose(task, this.#timeline.grid.timeOfDate(date) - 3 * EPSILON),
    );
  }

  /** Closes the windows whose `duration` ends at or before a timer time. */
  serveEnds(time: number): void {
    this.#ends.serveThrough(time, this.#onClose);
  }
}
