import type { TaskRuns } from './task-runs.js';

interface Wait {
  readonly promise: Promise<void>;
  readonly resolve: () => void;
}

/** A promise, and the function that resolves it. */
export function createWait(): Wait {
  let resolve = (): void => {};
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

/** The callers who wait for runs to end. */
export class Drains<Task extends TaskRuns> {
  readonly #ofTasks = new Map<Task, Wait>();
  readonly #others = new Set<() => void>();
  readonly #inFlight: { readonly size: number };
  #ofAll: Promise<void> | undefined;

  constructor(inFlight: { readonly size: number }) {
    this.#inFlight = inFlight;
  }

  get isAwaited(): boolean {
    return this.#ofTasks.size + this.#others.size > 0;
  }

  /** Resolves when no run is in flight. */
  all(): Promise<void> {
    if (!this.#inFlight.size) return Promise.resolve();
    this.#ofAll ??= this.until(() => {
      if (!this.#inFlight.size) this.#ofAll = undefined;
      return !this.#inFlight.size;
    });
    return this.#ofAll;
  }

  /** Resolves when no run of a task is in flight. */
  of(task: Task): Promise<void> {
    if (!task.busyLanes) return Promise.resolve();
    const wait = this.#ofTasks.get(task) ?? createWait();
    this.#ofTasks.set(task, wait);
    return wait.promise;
  }

  /** Resolves once `isDone`, which is asked now and whenever runs have ended. */
  until(isDone: () => boolean): Promise<void> {
    const { promise, resolve } = createWait();
    const check = (): void => {
      if (!isDone()) return;
      this.#others.delete(check);
      resolve();
    };
    this.#others.add(check);
    check();
    return promise;
  }

  checkTask(task: Task): void {
    if (task.busyLanes) return;
    this.#ofTasks.get(task)?.resolve();
    this.#ofTasks.delete(task);
  }

  checkOthers(): void {
    for (const check of this.#others) check();
  }
}
