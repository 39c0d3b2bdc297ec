import type { Alarms } from '../ticking/alarms.js';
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
  /** By task. The key `undefined` stands for all tasks. */
  readonly #waits = new Map<Task | undefined, Wait>();
  readonly #others = new Set<() => void>();
  readonly #inFlight: { readonly size: number };
  readonly #alarms: Alarms;
  /** The tasks with a run that was due when they began, and is still to come. It counts as in flight. */
  readonly #expected = new Set<Task>();

  constructor(inFlight: { readonly size: number }, alarms: Alarms) {
    this.#inFlight = inFlight;
    this.#alarms = alarms;
  }

  /** Whether the end of a task's run has to be checked. */
  concerns(task: Task): boolean {
    return this.#waits.size + this.#others.size > 0 || (this.#expected.size > 0 && this.#expected.has(task));
  }

  expect(task: Task): void {
    this.#expected.add(task);
  }

  /** The timer has paused, so the runs that were expected will not come. */
  expectNone(): void {
    for (const task of this.#expected) this.checkTask(task, { isExpected: false });
    this.checkOthers();
  }

  /** Resolves when no run of a task is in flight, or with `undefined` no run at all. */
  of(task: Task | undefined): Promise<void> {
    if (this.#isIdle(task)) return Promise.resolve();
    const wait = this.#waits.get(task) ?? createWait();
    this.#waits.set(task, wait);
    // An unref'd timer would else let the process end before the expected runs begin.
    if (this.#expected.size) wait.promise.then(this.#alarms.keepAlive());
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

  checkTask(task: Task, { isExpected }: { isExpected: boolean }): void {
    if (!isExpected) this.#expected.delete(task);
    this.#check(task);
  }

  checkOthers(): void {
    this.#check(undefined);
    for (const check of this.#others) check();
  }

  #check(task: Task | undefined): void {
    if (!this.#waits.size || !this.#isIdle(task)) return;
    this.#waits.get(task)?.resolve();
    this.#waits.delete(task);
  }

  #isIdle(task: Task | undefined): boolean {
    return task ? !task.busyLanes && !this.#expected.has(task) : !this.#inFlight.size && !this.#expected.size;
  }
}
