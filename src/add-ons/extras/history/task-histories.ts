import type { Clock } from '../../../core/ticking/clock.js';
import type { Run, SkipReason, Task, TaskTimer } from '../../../index.js';
import type { HistoryEntry } from './entry.js';
import { historyErrorOf } from './errors.js';
import { entryOf, type HistoryRecord, type Row, rowOf } from './format.js';
import { abridgeLastFailure, addSkips, lastDateOf, trim } from './rows.js';

/** With more tasks than this, only the last failure of each keeps its whole error. */
const MANY_TASKS = 200;
/** So many tasks that are not in the timer keep their history. The others go in a batch, once there are as many again. */
const MAX_ABSENT = 1000;
/** An app may add its tasks well after its start. For so many ms, so many stored histories wait for theirs. */
const AWAITED = { ms: 600_000, tasks: 50_000 };

type Records = Map<string, HistoryRecord>;

/** What the histories are made from. */
export interface HistoryParts {
  timer: Pick<TaskTimer, 'get' | 'taskCount'>;
  clock: Clock;
  keep: number;
  hasOwnId(task: Task): boolean;
}

/** The history of each task, within bounds. */
export class TaskHistories {
  readonly #parts: HistoryParts;
  readonly #byId = new Map<string, Row[]>();
  /** The ids that have had an entry in this process. An id that the timer made up may mean another task in the next. */
  readonly #toStore = new Set<string>();
  /** How many stored histories wait for their tasks, and until which monotonic time. It is set once they are read. */
  #awaited: { count: number; until: number } | undefined;

  constructor(parts: HistoryParts) {
    this.#parts = parts;
  }

  of(id: string): HistoryEntry[] {
    return this.#byId.get(id)?.map(entryOf) ?? [];
  }

  addRun(task: Task, run: Run): void {
    this.#change(task, (rows) => rows.unshift(rowOf(run)));
  }

  addFailure(task: Task, run: Run, error = run.error): void {
    this.#change(task, (rows) => {
      if (this.#byId.size > MANY_TASKS) abridgeLastFailure(rows);
      rows.unshift(rowOf(run, historyErrorOf(error)));
    });
  }

  /** The task's newest run has just been aborted because of an error, so it counts as failed. */
  blameAbortOn(task: Task, error: unknown): void {
    const rows = this.#byId.get(task.id);
    if (!task.run || rows?.[0]?.[0] !== 'aborted') return;
    rows.shift();
    this.addFailure(task, task.run, error);
  }

  addSkips(task: Task, reason: SkipReason, count: number, now: number): void {
    this.#change(task, (rows) => addSkips(rows, reason, count, Math.round(now)));
  }

  forget(id: string): void {
    this.#byId.delete(id);
    this.#toStore.delete(id);
  }

  /** Puts what an earlier process stored behind what has happened since. Only the first call counts. */
  readStored(records: Records): void {
    if (this.#awaited) return;
    this.#awaited = { count: Math.min(records.size, AWAITED.tasks), until: this.#parts.clock.now() + AWAITED.ms };
    for (const { id, runs } of records.values()) {
      const rows = [...(this.#byId.get(id) ?? []), ...runs];
      trim(rows, this.#parts.keep);
      this.#byId.set(id, rows);
    }
  }

  /** Lays this timer's histories over what is stored, where another timer's may be too. */
  writeTo(records: Records): void {
    this.readStored(records);
    for (const id of this.#toStore) records.set(id, { id, runs: this.#byId.get(id) ?? [] });
    for (const id of this.#surplusOf(records, ({ runs }) => runs)) records.delete(id);
  }

  #change(task: Task, change: (rows: Row[]) => void): void {
    const { id } = task;
    const known = this.#byId.get(id);
    const rows = known ?? [];
    change(rows);
    trim(rows, this.#parts.keep);
    if (this.#parts.hasOwnId(task)) this.#toStore.add(id);
    if (known) return;
    this.#byId.set(id, rows);
    for (const surplus of this.#surplusOf(this.#byId, (each) => each)) this.forget(surplus);
  }

  /** The ids of the tasks that are not in the timer and ran longest ago, once there are too many of them. */
  #surplusOf<T>(histories: Map<string, T>, rowsOf: (history: T) => Row[]): string[] {
    const { timer, clock } = this.#parts;
    const awaited = this.#awaited && clock.now() < this.#awaited.until ? this.#awaited.count : 0;
    if (histories.size <= timer.taskCount + awaited + 2 * MAX_ABSENT) return [];
    return [...histories]
      .filter(([id]) => !timer.get(id))
      .sort(([, a], [, b]) => lastDateOf(rowsOf(a)) - lastDateOf(rowsOf(b)))
      .slice(0, -MAX_ABSENT)
      .map(([id]) => id);
  }
}
