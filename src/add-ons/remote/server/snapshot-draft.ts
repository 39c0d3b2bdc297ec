import { VERSION } from '../protocol.js';
import { summaryOf } from '../tasks/serialise.js';
import { type Exposed, nowOf } from './exposed.js';

/** A slice takes at least so many tasks, so that a small timer's snapshot is made at once on any machine. */
const MIN_SLICE_TASKS = 100;
const SLICE_TIME = 4;

/** An object as JSON, without its braces. */
const fieldsOf = (value: object): string => JSON.stringify(value).slice(1, -1);

/** A snapshot that is being made. A large one is made in slices, between which the timer goes on. */
export class SnapshotDraft {
  readonly #exposed: Exposed;
  readonly #remaining: Iterator<string, undefined>;
  readonly #jsonById = new Map<string, { task: string; health: string }>();

  constructor(exposed: Exposed) {
    this.#exposed = exposed;
    this.#remaining = exposed.tasks.ids().values();
  }

  /** Reads more of the tasks. Returns whether all have been read. */
  addSlice(): boolean {
    const end = performance.now() + SLICE_TIME;
    for (let count = 0; count < MIN_SLICE_TASKS || performance.now() < end; count++) {
      const { value: id } = this.#remaining.next();
      if (id === undefined) return true;
      this.read(id);
    }
    return false;
  }

  /** Reads a task, also anew. Without that, the snapshot would undo an event that was sent while it was being made. */
  read(id: string): void {
    const report = this.#exposed.tasks.reportOf(id);
    if (report) this.#jsonById.set(id, { task: JSON.stringify(report.task), health: JSON.stringify(report.health) });
  }

  /** Ends the draft. Returns a function that gives the message for a client that has missed so many events. */
  finish(): (dropped: number) => Buffer {
    const { timer, tasks, setup } = this.#exposed;
    // A task that was not read has been added by an event that was dropped, so another snapshot follows.
    const reports = tasks.ids().flatMap((id) => this.#jsonById.get(id) ?? []);
    const listOf = (part: 'task' | 'health'): string => `[${reports.map((report) => report[part]).join()}]`;
    const snapshot = `{${fieldsOf(summaryOf(timer))},"tasks":${listOf('task')}}`;
    const head = fieldsOf({ type: 'snapshot', version: VERSION, now: nowOf(timer), setup });
    // Encoding megabytes is slow, so it is done once, however many clients have missed different numbers of events.
    const start = Buffer.from(`{${head},"snapshot":${snapshot},"health":${listOf('health')}`);
    const messages = new Map<number, Buffer>();
    return (dropped) => {
      const message = messages.get(dropped) ?? Buffer.concat([start, Buffer.from(`,"dropped":${dropped}}`)]);
      messages.set(dropped, message);
      return message;
    };
  }
}
