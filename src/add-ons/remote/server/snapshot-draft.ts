import type { Task, TaskTimer } from '../../../index.js';
import { VERSION } from '../protocol.js';
import { summaryOf, taskOf } from './serialise.js';

/** A slice takes at least so many tasks, so that a small timer's snapshot is made at once on any machine. */
const MIN_SLICE_TASKS = 100;
const SLICE_TIME = 4;

/** A snapshot that is being made. A large one is made in slices, between which the timer goes on. */
export class SnapshotDraft {
  readonly #timer: TaskTimer;
  readonly #remaining: Iterator<Task, undefined>;
  readonly #jsonByTask = new Map<Task, string>();

  constructor(timer: TaskTimer) {
    this.#timer = timer;
    this.#remaining = timer.tasks.values();
  }

  /** Reads more of the tasks. Returns whether all have been read. */
  addSlice(): boolean {
    const end = performance.now() + SLICE_TIME;
    for (let count = 0; count < MIN_SLICE_TASKS || performance.now() < end; count++) {
      const { value: task } = this.#remaining.next();
      if (!task) return true;
      this.read(task);
    }
    return false;
  }

  /** Reads a task, also anew. Without that, the snapshot would undo an event that was sent while it was being made. */
  read(task: Task): void {
    this.#jsonByTask.set(task, JSON.stringify(taskOf(task)));
  }

  /** Ends the draft. Returns a function that gives the message for a client that has missed so many events. */
  finish(): (dropped: number) => Buffer {
    // A task that was not read has been added by an event that was dropped, so another snapshot follows.
    const tasks = this.#timer.tasks.map((task) => this.#jsonByTask.get(task)).filter(Boolean);
    const summaryFields = JSON.stringify(summaryOf(this.#timer)).slice(1, -1);
    const snapshot = `{${summaryFields},"tasks":[${tasks.join()}]}`;
    // Encoding megabytes is slow, so it is done once, however many clients have missed different numbers of events.
    const start = Buffer.from(`{"type":"snapshot","version":${VERSION},"snapshot":${snapshot}`);
    const messages = new Map<number, Buffer>();
    return (dropped) => {
      const message = messages.get(dropped) ?? Buffer.concat([start, Buffer.from(`,"dropped":${dropped}}`)]);
      messages.set(dropped, message);
      return message;
    };
  }
}
