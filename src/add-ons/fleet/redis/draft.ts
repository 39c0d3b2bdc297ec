// These are classes, not object literals. V8 takes to allocating a literal in its old generation once many have
// waited together, as these do, and every run's closures then stay in memory until a full garbage collection.
import { hasExpired, NO_RECORD, type TaskRecord, withState } from '../tasks/record.js';
import { encode } from './keys.js';
import type { Write } from './records.js';

/** Gives the next record, or the same one if there is nothing to change. It may be called more than once. */
export type Change = (record: TaskRecord) => TaskRecord;

/** What a replica knows of one task. */
export interface Copy {
  record: TaskRecord;
  /** The state as Redis is thought to hold it. */
  stored: string;
  /** Whether Redis holds an older record. */
  isLost?: boolean;
}

/** A change that waits to be written. */
export class Request {
  readonly answered: Promise<TaskRecord>;
  /** Whether Redis has to confirm the copy even if the change leaves it as it is. */
  readonly needsConfirming: boolean;
  readonly #change: Change;
  #resolve!: (record: TaskRecord) => void;
  #reject!: (error: unknown) => void;
  #result: TaskRecord | undefined;
  #error: unknown;

  constructor(change: Change, needsConfirming: boolean) {
    this.#change = change;
    this.needsConfirming = needsConfirming;
    this.answered = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** A change that throws leaves the record as it is. Its error counts only if Redis confirms that record. */
  applyTo(record: TaskRecord): TaskRecord {
    try {
      this.#result = this.#change(record);
    } catch (error) {
      this.#result = undefined;
      this.#error = error;
    }
    return this.#result ?? record;
  }

  answer(): void {
    if (this.#result) this.#resolve(this.#result);
    else this.#reject(this.#error);
  }
}

/** What the waiting requests of one task come to, if Redis takes the write. */
export class Draft implements Write {
  readonly id: string;
  readonly requests: Request[];
  /** The record that it was made from. */
  readonly base: TaskRecord;
  readonly record: TaskRecord;
  readonly field: string;
  readonly expected: string;
  readonly state: string;
  readonly definition: string;

  constructor(id: string, requests: Request[], { record: base, stored, isLost }: Copy, replicaId: string, now: number) {
    let record = hasExpired(base, now) ? NO_RECORD : base;
    for (const request of requests) record = request.applyTo(record);
    const isNew = record !== NO_RECORD && (record !== base || isLost);
    this.id = id;
    this.requests = requests;
    this.base = base;
    this.record = isNew ? withState(record, { revision: base.state.revision + 1, by: replicaId }) : record;
    this.field = encode(id);
    this.expected = stored;
    this.state = isNew ? JSON.stringify(this.record.state) : record === NO_RECORD ? '' : stored;
    this.definition = isLost || record.definition !== base.definition ? JSON.stringify(record.definition ?? null) : '';
  }

  get isWrite(): boolean {
    return this.state !== this.expected;
  }

  get needsRedis(): boolean {
    return this.isWrite || this.requests.some(({ needsConfirming }) => needsConfirming);
  }

  answer(): void {
    for (const request of this.requests) request.answer();
  }
}
