// The files of this folder say what clients see of tasks, and do what clients ask. They need nothing of Node's.
import type { Task } from '../../../index.js';
import type { HistoryEntry } from '../../extras/history/entry.js';
import type { RemoteRun, RemoteTask, TaskHealth } from '../protocol.js';

/** All that a client is sent of one task. */
export interface TaskReport {
  task: RemoteTask;
  health: TaskHealth;
}

/** A change that is no event of the timer's, since another replica may have made it. */
export interface FleetChange {
  name: 'taskAdded' | 'taskUpdated' | 'taskRemoved';
  /** It is a function, since a change that is dropped must cost next to nothing. */
  report(): TaskReport | undefined;
}

/** The tasks that clients see: those of a timer, or of a timer and its fleet. */
export interface Tasks {
  ids(): string[];
  /** It is `undefined` if no task has the id. `task` is that of an event, which may have left the timer by now. */
  reportOf(id: string, task?: Task): TaskReport | undefined;
  history(id: string): HistoryEntry[];
  nextRuns(id: string): number[];
  runNow(id: string): Promise<RemoteRun | null>;
  setEnabled(id: string, enabled: boolean): void | Promise<void>;
  abort(id: string): void | Promise<void>;
  /** Has one observer at a time. Returns a function that ends it. */
  onFleetChange?(observer: (change: FleetChange) => void): () => void;
  /** Stops following runs. */
  close(): void;
}

/** How many of a task's next times a client gets. */
export const NEXT_RUNS = 5;
