import type { DueRun } from '../due-run.js';
import type { Subject } from '../ticking/events.js';
import type { Cadence, CadenceTask } from './cadence.js';
import type { CadenceSettings } from './cadences.js';

/** A task, as scheduling knows it. */
export interface PlannedTask extends CadenceTask, Subject {
  readonly settings: CadenceTask['settings'] &
    CadenceSettings & { readonly startDate?: number; readonly stopDate?: number };
  /** Whether it has been ended from outside its cadence, as by `complete()`. */
  readonly isClosed: boolean;
  /** `skipsUntil` gives a later date for a run that they would skip. */
  readonly policies: { skipsUntil(date: number): number };
  /** Its due runs that have neither started nor been skipped. */
  readonly pending?: { oldest(dateOf: (due: DueRun) => number | undefined): number | undefined };

  // Only scheduling writes the rest. It is kept on the task because a lookup for each run would cost too much.
  /** Its place among the timer's tasks, from 1. It is 0 while the task is in no timer. */
  place: number;
  /** It has one while it is planned. One that has run out stays, so that a restart does not begin it again. */
  cadence: Cadence | undefined;
}

/** Given how many tasks are due together, says which goes first. `undefined` leaves them in the order they were added. */
export type TurnOrder<Task> = (count: number) => ((a: Task, b: Task) => number) | undefined;
