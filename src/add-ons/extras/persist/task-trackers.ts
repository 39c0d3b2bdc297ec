import type { Task } from '../../../index.js';
import type { TaskRecord, TaskRecords } from './format.js';
import { TaskTracker, type TimerView } from './task-tracker.js';

/** The trackers of a timer's tasks, and what is to become of the records of tasks that come and go. */
export class TaskTrackers {
  readonly #view: TimerView;
  readonly #byTask = new Map<Task, TaskTracker>();
  /** The stored records whose tasks have not been added yet. Each is used once, so an id can serve a new task later. */
  readonly #unclaimed: TaskRecords;
  /** By id, the last records of the tasks that have left, until they are written. Most leave none. */
  readonly #left = new Map<string, { record?: TaskRecord }>();
  /** The calls of `prune()` that are still to be written. */
  #prunings = 0;

  constructor(stored: TaskRecords, view: TimerView) {
    this.#unclaimed = stored;
    this.#view = view;
  }

  get(task: Task): TaskTracker | undefined {
    return this.#byTask.get(task);
  }

  all(): Iterable<TaskTracker> {
    return this.#byTask.values();
  }

  /** Begins to follow a task, and restores it if it has a record. */
  add(task: Task): void {
    const tracker = new TaskTracker(task, this.#view);
    const record = this.#unclaimed.get(task.id);
    this.#unclaimed.delete(task.id);
    // First, since restoring can complete the task and remove it.
    this.#byTask.set(task, tracker);
    if (record) tracker.restore(record);
    tracker.onAdded();
  }

  remove(task: Task): void {
    // The app will add such a task again at its next start, and only its record can tell that it has had its runs.
    const hasRemovedItself = task.removeOnCompleted && task.time.stopped !== 0;
    this.#left.set(task.id, { record: hasRemovedItself ? this.get(task)?.toRecord() : undefined });
    this.#byTask.delete(task);
  }

  removeAll(): void {
    for (const task of this.#byTask.keys()) this.#left.set(task.id, {});
    this.#byTask.clear();
  }

  /** Has the next write leave only the records of the tasks that are in the timer. */
  prune(): void {
    this.#unclaimed.clear();
    this.#left.clear();
    this.#prunings++;
  }

  /** Lays the tasks over what is stored. Returns a function to call once that has been written. */
  writeTo(records: TaskRecords): () => void {
    const left = [...this.#left];
    const prunings = this.#prunings;
    if (prunings) records.clear();
    for (const [id, { record }] of left) {
      if (record) records.set(id, record);
      else records.delete(id);
    }
    for (const [task, tracker] of this.#byTask) records.set(task.id, tracker.toRecord());
    return () => {
      this.#prunings -= prunings;
      // The same id may have come and gone again during the write.
      for (const [id, written] of left) if (this.#left.get(id) === written) this.#left.delete(id);
    };
  }
}
