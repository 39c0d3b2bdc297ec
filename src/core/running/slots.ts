import { Heap } from '../ticking/heap.js';
import type { PendingRun } from './pending-run.js';

/** The timer's own `concurrency`: each run in flight takes a slot. Runs that find none wait in a queue. */
export class Slots<Task extends object> {
  readonly isLimited: boolean;
  readonly #limit: number;
  readonly #inFlight: { readonly size: number };
  /** A pause holds up all runs but manual ones, so those have a queue of their own. */
  readonly #manual = new Heap<PendingRun<Task>>();
  readonly #others = new Heap<PendingRun<Task>>();
  /** For each task, when it last kept a slot from others. */
  readonly #lastUse = new WeakMap<Task, number>();
  readonly #keptPositions = new WeakMap<Task, number>();
  #serial = 0;

  constructor(limit: number, inFlight: { readonly size: number }) {
    this.isLimited = limit < Infinity;
    this.#limit = limit;
    this.#inFlight = inFlight;
  }

  get hasFree(): boolean {
    return this.#inFlight.size < this.#limit;
  }

  /** The run whose turn it is to take a slot. */
  nextInQueue(isPaused: boolean): PendingRun<Task> | undefined {
    const manual = this.#manual.first;
    const other = isPaused ? undefined : this.#others.first;
    return manual && !(other && other.order < manual.order) ? manual : other;
  }

  enqueue(pending: PendingRun<Task>): void {
    const queue = pending.due.reason === 'manual' ? this.#manual : this.#others;
    pending.waitForSlot(queue, this.#keptPositions.get(pending.task) ?? ++this.#serial);
    this.#keptPositions.delete(pending.task);
  }

  /** A run has waited for a slot until it was too late. Its task's next run takes its position, or it might never get one. */
  keepPosition(pending: PendingRun<Task>): void {
    this.#keptPositions.set(pending.task, pending.order);
  }

  noteUse(task: Task): void {
    if (!this.isLimited) return;
    this.#lastUse.set(task, ++this.#serial);
    this.#keptPositions.delete(task);
  }

  /** If there are too few slots for so many tasks that are due together, the one that ran longest ago goes first. */
  turnOrder(count: number): ((a: Task, b: Task) => number) | undefined {
    if (count < 2 || this.#inFlight.size + count <= this.#limit) return undefined;
    return (a, b) => (this.#lastUse.get(a) ?? 0) - (this.#lastUse.get(b) ?? 0);
  }
}
