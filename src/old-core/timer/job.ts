import type { EventEmitter } from 'eventemitter3';
import { type Cadence, cadenceOf, type TaskSettings } from '../input/task-options.js';
import type { Lanes } from '../running/lanes.js';
import type { RunRecord } from '../running/run.js';
import type { CalendarEntry } from '../scheduling/calendar-queue.js';
import type { Cursor, TimedEntry } from '../scheduling/tick-planner.js';
import type { Engine } from './engine.js';
import type { Controller } from './extension.js';
import type { TaskCallback } from './options.js';
import type { Task } from './task.js';

/** What only some tasks need. A task that sets nothing but `tickInterval` starts without any of it. */
export interface Extras {
  options: TaskSettings;
  cadence: Cadence;
  /** Some option has a say in whether a run starts, or in how it ends. */
  controlled: boolean;
  /** The listeners of this task alone. */
  emitter?: EventEmitter;
  /** Present if a fleet decides about its runs. */
  relay?: Controller;

  /** The next occurrence in timer time. */
  cursor?: Cursor;
  /** The next occurrence in calendar time. */
  appointment?: CalendarEntry;
  /** A `startDate` that is still to come. */
  opening?: CalendarEntry;
  /** The `stopDate`. */
  closing?: CalendarEntry;
  /** The end of the `duration`. */
  expiry?: TimedEntry;
  /** Overdue occurrences that the next run will stand for. */
  carried?: number;
  /** The newest calendar occurrence that has been offered. */
  served?: number;
  /** Calendar occurrences up to this time belong to a catch-up that is under way. */
  replayThrough?: number;

  /** Present while any run is in flight or waiting. */
  lanes?: Lanes;
  manualRuns?: number;
  failures?: number;
  skipped?: number;
  failuresInRow?: number;
  /** Monotonic time. */
  backoffUntil?: number;
  completedAt?: number;
  warnedOfDone?: boolean;
}

const NO_OPTIONS: TaskSettings = Object.freeze({});
const UNCONTROLLING = ['tickDelay', 'every', 'data', 'monitored', 'removeOnCompleted'];

/**
 * The state behind a `Task`, shared by scheduling and running.
 * There may be a million, and each field here costs 8 bytes in all of them: prefer `Extras`.
 */
export class Job {
  // The fields that every run touches come first, so that they share cache lines.
  /** Its place among the timer's tasks; 0 when it is in no timer. */
  order = 0;
  /** The tick on which it has its next turn; 0 for none. */
  due = 0;
  /** Its index in that tick's bucket. */
  slot = 0;
  tickInterval = 1;
  extras: Extras | undefined;
  callback!: TaskCallback;
  readonly task: Task;
  /** Runs that count towards `totalRuns`. */
  runs = 0;
  firstRunAt: number | undefined;
  /**
   * The newest run. Until someone asks for its record, that is its `scheduledAt`, in ms since the
   * timer was made, and the next three fields. Small integers cost the garbage collector nothing.
   */
  last: RunRecord | number | undefined;
  /** In whole µs, as is `lastDuration`. */
  lastLateness = 0;
  lastDuration = 0;
  lastResult: unknown;

  readonly id: string;
  /** The timer that it is in, or was last in. */
  engine: Engine | undefined;
  /** The tick count when it was added, or 0 if the timer has started since. */
  since = 0;
  /**
   * `spent`: its cadence has run out. `closing`: it has been told to complete.
   * Both turn into `completed` when the last run has ended.
   */
  phase: 'open' | 'spent' | 'closing' | 'completed' = 'open';

  constructor(task: Task, id: string, settings: TaskSettings) {
    this.task = task;
    this.id = id;
    this.settings = settings;
  }

  /** Its options, but for `callback` and `tickInterval`. */
  get options(): TaskSettings {
    return this.extras?.options ?? NO_OPTIONS;
  }

  /** All its options. */
  get settings(): TaskSettings {
    const { callback, tickInterval } = this;
    return { callback, ...(tickInterval > 1 && { tickInterval }), ...this.options };
  }

  set settings({ callback, tickInterval = 1, ...options }: TaskSettings) {
    this.callback = callback as TaskCallback;
    this.tickInterval = tickInterval;
    const names = Object.keys(options);
    const controlled = this.callback.length > 1 || names.some((name) => !UNCONTROLLING.includes(name));
    if (this.extras || controlled || names.length) {
      Object.assign(this.more, { options, cadence: cadenceOf(options), controlled });
    }
  }

  /** Its extras, made if need be. */
  get more(): Extras {
    this.extras ??= { options: NO_OPTIONS, cadence: 'tickInterval', controlled: false };
    return this.extras;
  }

  get cadence(): Cadence {
    return this.extras?.cadence ?? 'tickInterval';
  }

  get onCalendar(): boolean {
    return this.cadence === 'schedule' || this.cadence === 'at';
  }

  get runsOnce(): boolean {
    return this.cadence === 'delay' || this.cadence === 'at';
  }

  get catchUp(): 'all' | 'latest' {
    return this.options.catchUp ?? (this.cadence === 'tickInterval' ? 'all' : 'latest');
  }

  get enabled(): boolean {
    return this.options.enabled !== false;
  }

  /** Nothing can keep its next run from starting, and none of its own listeners would hear of it. */
  get plain(): boolean {
    const { extras } = this;
    return !extras || !(extras.controlled || extras.lanes || extras.emitter);
  }

  get runsLeft(): number {
    return (this.options.totalRuns || Infinity) - this.runs;
  }

  /** Whether a due run must start here or be reported. */
  get isOwedRuns(): boolean {
    return this.enabled && this.runsLeft > 0 && !this.extras?.relay;
  }

  /** No more runs will fall due. */
  get ended(): boolean {
    return this.phase !== 'open' || this.runsLeft <= 0;
  }

  /** Every run that has started, manual ones included. */
  get allRuns(): number {
    return this.runs + (this.extras?.manualRuns ?? 0);
  }

  /** Forgets its runs, and that it has completed. */
  revive(): void {
    const { extras } = this;
    this.phase = 'open';
    this.runs = 0;
    this.firstRunAt = undefined;
    if (!extras) return;
    extras.manualRuns = extras.failures = extras.skipped = extras.failuresInRow = 0;
    extras.backoffUntil = extras.completedAt = undefined;
  }
}
