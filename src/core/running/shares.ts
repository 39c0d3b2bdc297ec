import type { Alarms } from '../ticking/alarms.js';
import type { Cancel, Clock } from '../ticking/clock.js';
import type { PendingRun } from './pending-run.js';

/** A share lets the event loop have a turn after so many runs in a row, or so many ms of them. */
const MAX_BURST = 50;
const MAX_BURST_TIME = 5;

interface Burst {
  runs: number;
  start: number;
  /** Present while the event loop has its turn. */
  cancelRest?: Cancel;
}

/** A share is the runs that one tick releases for a `rate`. They start as lanes come free, until the next tick. */
export class Shares<Task> {
  readonly #clock: Clock;
  readonly #alarms: Alarms;
  readonly #bursts = new Map<Task, Burst>();
  #open: PendingRun<Task>[] = [];

  constructor(clock: Clock, alarms: Alarms) {
    this.#clock = clock;
    this.#alarms = alarms;
  }

  /** Whether there is anything to lapse at the next tick. */
  get hasOpen(): boolean {
    return this.#open.length > 0;
  }

  add(share: PendingRun<Task>): void {
    const burst = this.#bursts.get(share.task);
    if (burst) burst.runs = 0;
    this.#open.push(share);
  }

  /** Returns the shares that were added since the last call. */
  takeOpen(): PendingRun<Task>[] {
    return this.#open.splice(0);
  }

  /**
   * Whether a task must wait before its next run, in which case `goOn` is called later.
   * Runs that end at once, or in a microtask, would else keep the event loop to themselves.
   */
  mustRest(task: Task, goOn: () => void): boolean {
    const now = this.#clock.now();
    const burst = this.#bursts.get(task) ?? { runs: 0, start: now };
    this.#bursts.set(task, burst);
    if (!burst.runs++) burst.start = now;
    if (burst.runs <= MAX_BURST && now - burst.start < MAX_BURST_TIME) return false;
    burst.cancelRest ??= this.#alarms.after(0, () => {
      this.#bursts.delete(task);
      goOn();
    });
    return true;
  }

  /** A task has no more pending runs. */
  forget(task: Task): void {
    this.#bursts.get(task)?.cancelRest?.();
    this.#bursts.delete(task);
  }
}
