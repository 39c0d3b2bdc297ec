import { Heap, type HeapEntry } from '../ticking/heap.js';
import type { PlannedTask, TurnOrder } from './planned-task.js';

interface Entry<Task> extends HeapEntry {
  readonly task: Task;
}

/** At most one time for each task, kept in order. Tasks with the same time come in the order they were added. */
export class Agenda<Task extends PlannedTask> {
  readonly #heap = new Heap<Entry<Task>>();
  readonly #entries = new Map<Task, Entry<Task>>();

  /** The earliest time, or Infinity. */
  get first(): number {
    return this.#heap.first?.at ?? Infinity;
  }

  isFirstAt(time: number, task: Task | undefined): boolean {
    return !!task && this.first === time && this.#heap.first?.task === task;
  }

  /** A task's time, or Infinity. */
  timeOf(task: Task): number {
    return this.#entries.size ? (this.#entries.get(task)?.at ?? Infinity) : Infinity;
  }

  /** Without a time, it only deletes the one that the task had. */
  set(task: Task, at: number | undefined): void {
    this.delete(task);
    if (at === undefined) return;
    const entry = { at, order: task.place, index: 0, task };
    this.#entries.set(task, entry);
    this.#heap.add(entry);
  }

  delete(task: Task): void {
    if (!this.#entries.size) return;
    this.#heap.remove(this.#entries.get(task));
    this.#entries.delete(task);
  }

  /**
   * Calls `serve` for each task whose time is at or before `limit`. Each keeps its time until `serve` changes or
   * deletes it, and a time that is set on the way waits for the next call. `orderOf` may reorder tasks with one time.
   */
  serveThrough(limit: number, serve: (task: Task, at: number) => void, orderOf?: TurnOrder<Task>): void {
    if (this.first > limit) return;
    const due = this.#heap.takeThrough(limit);
    const compare = orderOf?.(due.length);
    // Places may have been renumbered since an entry took its `order`.
    due.sort((a, b) => a.at - b.at || compare?.(a.task, b.task) || a.task.place - b.task.place);
    for (const entry of due) {
      if (this.#entries.get(entry.task) === entry) serve(entry.task, entry.at);
      if (this.#entries.get(entry.task) === entry) this.#heap.add(entry);
    }
  }
}
