import { conflict } from '../input/readers.js';
import { label } from '../input/task-id.js';
import type { TaskEntry, TaskOwner } from './task-entry.js';
import { checkFitsInterval } from './task-settings.js';

/** The tasks of one timer, by id and in the order they were added. */
export class TaskList {
  readonly #byId = new Map<string, TaskEntry>();
  /** Tasks that have been removed, but still have runs in flight. */
  readonly #leaving = new Map<string, TaskEntry>();
  #awaited = 0;
  /** Whether any task that the timer waited for has completed, even one that has left since. */
  hasAnyCompleted = false;

  get size(): number {
    return this.#byId.size;
  }

  /** Whether the timer's `completed` event has any task to wait for. */
  get hasAwaited(): boolean {
    return this.#awaited > 0;
  }

  all(): Iterable<TaskEntry> {
    return this.#byId.values();
  }

  get(id: string): TaskEntry | undefined {
    return this.#byId.get(id);
  }

  getLeaving(id: string): TaskEntry | undefined {
    return this.#leaving.get(id);
  }

  /** Throws unless all of the tasks can join the timer. */
  checkNew(tasks: TaskEntry[], owner: TaskOwner): void {
    const ids = tasks.length > 1 ? new Set<string>() : undefined;
    for (const task of tasks) {
      const { id } = task;
      if (this.#byId.has(id) || ids?.has(id)) conflict(label(id), 'that id is taken. Use another', 'DUPLICATE_TASK_ID');
      if (task.isInTimer || (task.busyLanes && task.owner !== owner)) {
        conflict(label(id), 'it is in another timer. Remove it there, and let its runs end');
      }
      checkFitsInterval(id, task.settings, owner.settings.interval);
      ids?.add(id);
    }
  }

  add(task: TaskEntry): void {
    this.#byId.set(task.id, task);
    if (isAwaited(task)) this.#awaited++;
  }

  delete(task: TaskEntry): void {
    this.#byId.delete(task.id);
    if (isAwaited(task)) this.#awaited--;
    if (task.busyLanes && !this.#leaving.has(task.id)) this.#leaving.set(task.id, task);
  }

  /** A task's runs may have ended. */
  forgetIfLeft(task: TaskEntry): void {
    if (!task.busyLanes && this.#leaving.get(task.id) === task) this.#leaving.delete(task.id);
  }

  /** Makes a change that may complete a task, reopen it, or alter `monitored`. */
  recount(task: TaskEntry, change: () => void): void {
    if (isAwaited(task)) this.#awaited--;
    change();
    if (isAwaited(task)) this.#awaited++;
  }
}

/** Whether the timer's `completed` event waits for a task. */
export function isAwaited(task: TaskEntry): boolean {
  return !task.isCompleted && task.settings.monitored !== false;
}
