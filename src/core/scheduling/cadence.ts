import type { DueRun } from '../due-run.js';
import type { Period } from '../input/duration.js';
import type { Option } from '../input/option.js';
import type { Timeline } from './timeline.js';

/** Where one task stands in its cadence. The planner makes a new one each time that it plans the task. */
export interface Cadence {
  /**
   * What `next` counts, and so when the task has its turn.
   * - `tick`: on the tick with that number.
   * - `time`: on the first tick at or after that timer time.
   * - `instant`: at that timer time, between ticks if need be.
   * - `date`: at that calendar time, between ticks if need be.
   */
  readonly unit: 'tick' | 'time' | 'instant' | 'date';
  /** When the task has its next turn. Infinity: it has none, or waits for `afterRun` or `reinstate`. */
  readonly next: number;
  /** It has given its last run. The planner takes that back if a task's only run does not start after all. */
  hasRunOut?: boolean;
  /** The date at which its next run was due, if that had passed when the task was planned. */
  readonly overdueSince?: number;

  /**
   * The task has its turn: moves on, and returns what is due. Nothing is due after `end`, which the task's window
   * sets. That is a date if the unit is `date`, and else a timer time.
   */
  take(timeline: Timeline, task: CadenceTask, end: number): DueRun | undefined;
  /** How many runs are due and have not been taken: by now, or by the timer time `limit`. */
  countDue(timeline: Timeline, end: number, limit?: number): number;
  /** Up to `count` next runs from `earliest` on: as dates if the unit is `date`, or else as timer times. */
  upcoming(timeline: Timeline, earliest: number, count: number): number[];

  /** A run of the task has ended. */
  afterRun?(timeline: Timeline): void;
  /** The task is enabled and has no runs, but has no next turn either. */
  reinstate?(timeline: Timeline): void;
  /** The timer's ticks have moved. */
  afterTicksMoved?(): void;
  /** The cadence that follows this one, after its turn. */
  successor?(): Cadence;
  /** The last calendar time that it has taken, which the task's next cadence must not take again. */
  readonly takenAt?: number;
}

/** What a cadence may know of its task. */
export interface CadenceTask {
  readonly id: string;
  readonly settings: { readonly tickDelay?: number; readonly catchUp?: 'all' | 'latest'; readonly jitter?: number };
  /** It has runs in flight or waiting. */
  readonly isBusy: boolean;
  /** The tick count when it was added, or 0 if the timer has started since. Only scheduling writes it. */
  addedOnTick: number;
}

/** What is known of a task from before it is planned. All times are in epoch ms. */
export interface CarryOver {
  /** The option of that name, until it has given a due time. */
  readonly lastRunAt?: number;
  /** When its next run is due, as stored before a restart. */
  readonly dueAt?: number;
  /** The last calendar time that it has taken. */
  readonly takenAt?: number;
}

/** What a cadence begins with. */
export interface Start extends CarryOver {
  readonly timeline: Timeline;
  readonly task: CadenceTask;
  /** The `delay`, as drawn. */
  readonly delay: number | undefined;
  /** Gives a number from a range. A forecast passes one that uses up no chance. */
  readonly draw: (period: Period) => number;
  /** The first tick on which the task can have a turn. */
  readonly openTick: number;
  readonly startDate: number | undefined;
  /** `awaited`: the task has waited for that date. `now`: the date was the present moment when it was given. */
  readonly opening: 'awaited' | 'now' | undefined;
  /** Reports an error of the user's own schedule. */
  reportError(error: unknown): void;
}

/** A cadence as an option of a task. */
export interface CadenceOption<Value> extends Option<Value> {
  create(value: Value, start: Start): Cadence;
  /** The cadence in words, such as "every 5 seconds". */
  describe(value: Value, settings: CadenceTask['settings']): string;
  /** The fixed time between two runs, in ms, if it has one. */
  periodOf?(value: Value, interval: number): number | false;
  /** Returns what is wrong, if the cadence cannot keep to its value on ticks of that interval. */
  checkInterval?(value: Value, interval: number): string | false;
  /** With this cadence, `delay` is the wait before the first run. */
  readonly takesDelay?: boolean;
  readonly takesLastRunAt?: boolean;
  /** It gives one run. Naming it again in an update starts it over. */
  readonly isSingle?: boolean;
  /** Its times are known while the timer is idle or paused. */
  readonly followsCalendar?: boolean;
  /** The default of `catchUp`, if that is not `'latest'`. */
  readonly catchUp?: 'all';
}
