import type { Alarms } from '../ticking/alarms.js';
import type { Cancel, Clock } from '../ticking/clock.js';

/** A share lets the event loop have a turn after so many runs in a row, or so many ms of them. */
const MAX_BURST = 50;
const MAX_BURST_TIME = 5;

interface Burst {
  runs: number;
  start: number;
  /** Present while the event loop has its turn. */
  cancelRest?: Cancel;
}

/** Breaks the runs of a share into bursts, between which the event loop has a turn. */
export class Bursts<Task> {
  readonly #clock: Clock;
  readonly #alarms: Alarms;
  readonly #byTask = new Map<Task, Burst>();

  constructor(clock: Clock, alarms: Alarms) {
    this.#clock = clock;
    this.#alarms = alarms;
  }

  /** A task has a new share. */
  restart(task: Task): void {
    const burst = this.#byTask.get(task);
    if (burst) burst.runs = 0;
  }

  /**
   * Whether a task must wait before its next run, in which case `goOn` is called later.
   * Runs that end at once, or in a microtask, would else keep the event loop to themselves.
   */
  mustRest(task: Task, goOn: () => void): boolean {
    const now = this.#clock.now();
    const burst = this.#byTask.get(task) ?? { runs: 0, start: now };
    this.#byTask.set(task, burst);
    if (!burst.runs++) burst.start = now;
    if (burst.runs <= MAX_BURST && now - burst.start < MAX_BURST_TIME) return false;
    burst.cancelRest ??= this.#alarms.after(0, () => {
      this.#byTask.delete(task);
      goOn();
    });
    return true;
  }

  /** A task has no more pending runs. */
  forget(task: Task): void {
    this.#byTask.get(task)?.cancelRest?.();
    this.#byTask.delete(task);
  }
}
