// The options of a task, as users write and read them. `TTask` is the `Task` that callbacks get.

import type { DateInput } from '../input/date.js';
import type { Duration, DurationRange } from '../input/duration.js';
import type { Schedule } from '../input/schedule.js';
import type { Retry } from '../running/policies/retry.js';

/** What a callback calls to end its run, if it declares it as its second parameter. */
export type Done = (error?: unknown, result?: unknown) => void;

/** The options of a task. `TaskOptions` is their public name. */
export interface OptionsOfTask<TData, TTask> {
  /** Unique within a timer. `timer.add()` makes one up if it is left out. */
  id?: string;
  /** The work to do on each run. */
  callback(task: TTask, done: Done): unknown;

  /** Runs on every nth tick: `5` runs on ticks 5, 10, 15. */
  tickInterval?: number;
  /** Lets so many ticks pass first: with `tickInterval: 5`, `2` runs on ticks 7, 12, 17. */
  tickDelay?: number;
  /**
   * Runs once per period, such as `'5s'`. Each run starts on a tick, so the period cannot be shorter than the timer's
   * interval.
   */
  every?: Duration | DurationRange;
  /** Runs that long after the last run has ended. */
  cooldown?: Duration | DurationRange;
  /** Runs that many times a second. `Infinity` runs back to back. */
  rate?: number;
  /** Runs at calendar times, such as those of `cron()`. These runs do not wait for a tick. */
  schedule?: Schedule;
  /** Runs once at that date, or straight away if it has passed. */
  at?: DateInput;
  /**
   * Alone, it runs the task once, after that long. With `every`, `cooldown` or `rate`, it is the wait before the first
   * run. The run starts on a tick.
   */
  delay?: Duration | DurationRange;

  /** Completes the task after so many runs. Those of `runNow()` do not count. `0` and `null` mean no limit. */
  totalRuns?: number | null;
  /** No run starts before this date, and the cadence is counted from it. */
  startDate?: DateInput | null;
  /** No run starts at or after this date, and the task completes then. */
  stopDate?: DateInput | null;
  /** Completes the task that long after it began. Pauses and its `delay` do not count. */
  duration?: Duration;
  /** Asked before each run: `false` skips the run. */
  when?(task: TTask): unknown;
  /** Asked before each run: `true` completes the task instead. */
  until?(task: TTask): unknown;
  /** Also runs at once, when the timer starts or the task joins a running timer. */
  lead?: boolean;
  /** Starts each run just after its tick, on the next turn of the event loop. */
  defer?: boolean;
  /** tasktimer's name for `defer`. */
  immediate?: boolean;
  /** Delays each run by a random amount up to this, without moving later ones. */
  jitter?: Duration;
  /**
   * What happens when several runs are overdue, as after a blocked thread: `'all'` of them run, or only the
   * `'latest'`. Default: `'all'` for tasks that count ticks, and else `'latest'`.
   */
  catchUp?: 'all' | 'latest';
  /** Skips a run that would start this late, or later. */
  maxLateness?: Duration;
  /**
   * When the task last ran, such as before a restart. With `every` or `cooldown`, the first run is due one period
   * after it, or at once if that has passed. With `schedule`, the times since then count as missed.
   */
  lastRunAt?: DateInput | null;
  /** How many runs of this task may be in progress at once. Default: 1. */
  concurrency?: number;
  /**
   * What happens to a run that falls due while the task is still busy: `'skip'` it (default), `'queue'` it, or
   * `'replace'` the oldest run.
   */
  overlap?: 'skip' | 'queue' | 'replace';
  /** Fails a run that takes longer, with `TIMEOUT`, and aborts its signal. The task is then free to run again. */
  timeout?: Duration;
  /** Emits `taskSlow` for a run that takes longer. */
  warnAfter?: Duration;
  /**
   * Skips runs for a while after a failure. Each failure in a row multiplies the task's period by `factor` (default
   * 2), up to `max`. You can also pass a function that returns how long to rest.
   */
  backoff?: { max: Duration; factor?: number } | ((failures: number) => Duration);
  /**
   * Tries a failed run again, so many more times. The waits are `delay` (default 1 s), and then `factor` (default 2)
   * times as long each time, up to `max`. `delay` may be a function that gives each wait, and `when` says whether an
   * error is worth another attempt. All attempts belong to one run.
   */
  retry?:
    | number
    | { times: number; delay?: Duration | Retry['delay']; factor?: number; max?: Duration; when?: Retry['when'] };
  /** `false`: the timer's `completed` event does not wait for this task. */
  monitored?: boolean;
  /** `false` switches the task off. Runs that fall due meanwhile are neither made up nor reported. */
  enabled?: boolean;
  /** Removes the task from its timer when it completes. */
  removeOnCompleted?: boolean;
  /** Anything of yours, as `task.data`. */
  data?: TData;
}

/** Options that read back as they are written. */
type AsWritten<Name extends keyof OptionsOfTask<unknown, unknown>> = Pick<OptionsOfTask<unknown, unknown>, Name>;

/** The options of a task as it shows them: durations in ms, dates as `Date`, defaults filled in. */
export interface TaskProperties<TData>
  extends Required<
      AsWritten<
        'enabled' | 'tickInterval' | 'tickDelay' | 'totalRuns' | 'lead' | 'defer' | 'immediate' | 'removeOnCompleted'
      >
    >,
    Readonly<Required<AsWritten<'catchUp' | 'concurrency' | 'overlap' | 'monitored'>>>,
    Readonly<AsWritten<'rate' | 'schedule'>> {
  /** Anything of yours. */
  data: TData;
  /** The work done on each run. */
  callback(task: this, done: Done): unknown;
  /** The period, in ms. */
  readonly every?: number | { min?: number; max: number };
  /** The rest between runs, in ms. */
  readonly cooldown?: number | { min?: number; max: number };
  /** The wait before the first run, in ms. */
  readonly delay?: number | { min?: number; max: number };
  /** The date of its one run. */
  readonly at?: Date;
  /** No run starts before it. */
  readonly startDate?: Date;
  /** No run starts at or after it. */
  readonly stopDate?: Date;
  /** The date it was told that it last ran. */
  readonly lastRunAt?: Date;
  /** Its lifetime, in ms. */
  readonly duration?: number;
  /** Asked before each run: `false` skips the run. */
  when?(task: this): unknown;
  /** Asked before each run: `true` completes the task. */
  until?(task: this): unknown;
  /** The longest random delay of a run, in ms. */
  readonly jitter?: number;
  /** A run this many ms late is skipped. */
  readonly maxLateness?: number;
  /** A run is given up after this many ms. */
  readonly timeout?: number;
  /** A run is slow after this many ms. */
  readonly warnAfter?: number;
  /** How long it rests after failures. */
  readonly backoff?: { max: number; factor: number } | ((failures: number) => Duration);
  /** How often a failed run is tried again, and after what waits, in ms. */
  readonly retry?: Retry;
}
