import { EventEmitter } from 'eventemitter3';
import { accepting, isObject, oneOf, readBoolean, readOptions } from '../../core/input/readers.js';
import {
  DEFAULTS,
  OPTION_NAMES,
  type OptionName,
  readId,
  readTaskOptions,
  type TaskSettings,
} from '../input/task-options.js';
import type { Run } from '../running/run.js';
import { describe } from '../scheduling/description.js';
import { Event } from './events/names.js';
import type { TaskEvents } from './events/payloads.js';
import { Job } from './job.js';
import type { TaskOptions, TaskProperties } from './options.js';

/** When a timer or a task began and ended, by the calendar. */
export interface TimeInfo {
  /** In epoch ms; 0 until then. */
  readonly started: number;
  /** In epoch ms; 0 until then. */
  readonly stopped: number;
  /** The ms from `started` to `stopped`, or to now. */
  readonly elapsed: number;
}

type Shown = 'id' | 'currentRuns' | 'completed' | 'time' | 'status' | 'nextRunAt' | 'description' | 'stats';

/** What `task.toJSON()` gives: its options and state, without functions. */
export type TaskJSON<TData = unknown> = Pick<Task<TData>, Shown> &
  Partial<Omit<TaskProperties<TData>, 'callback' | 'when' | 'until' | 'schedule'>> & {
    schedule?: { description?: string };
  };

const SETTABLE = ['enabled', 'tickInterval', 'tickDelay', 'totalRuns', 'lead', 'defer', 'removeOnCompleted', 'data'];
const DATES = ['at', 'startDate', 'stopDate', 'lastRunAt'];
/** The options that tasktimer has. There, `reset()` with a callback sets those it does not name to their defaults. */
const TASKTIMER_OPTIONS = [
  'enabled',
  'tickInterval',
  'tickDelay',
  'totalRuns',
  'startDate',
  'stopDate',
  'defer',
  'removeOnCompleted',
];

const readEventName = oneOf(...Object.values(Event).filter((name) => name.startsWith('task')));
const readCount = accepting<number>(
  'a whole number from 0 to 10000',
  (count) => Number.isInteger(count) && (count as number) >= 0 && (count as number) <= 10_000,
);

function optionOf(job: Job, name: OptionName): unknown {
  if (name === 'callback' || name === 'tickInterval' || name === 'catchUp') return job[name];
  const value = job.options[name];
  return value === undefined ? DEFAULTS[name] : DATES.includes(name) ? new Date(value as number) : value;
}

function change(job: Job, options: unknown, old: TaskSettings, revives: boolean): void {
  if (job.extras?.relay) throw job.extras.relay.refusal('a change');
  const settings = readTaskOptions(job.id, options, old);
  // The newest run takes its number from the counters, so it needs its record before they are zeroed.
  if (revives) job.engine?.runner.newestRun(job);
  if (job.engine && job.order) {
    // Naming its time again is how a single run is put off or repeated.
    const restarts = job.runsOnce && isObject(options) && ('delay' in options || 'at' in options);
    job.engine.roster.update(job, settings, restarts, revives);
  } else {
    job.settings = settings;
    if (revives) job.revive();
  }
}

/** The state behind a task. Not exported from the package. */
export let jobOf: (task: Task) => Job;

export interface Task<TData = unknown> extends TaskProperties<TData> {}

/** A callback with a cadence. Every option can be read as a property of the same name. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those properties.
export class Task<TData = unknown> {
  readonly #job: Job;

  static {
    jobOf = (task) => task.#job;
    for (const key of [...OPTION_NAMES, 'immediate'] as const) {
      const name = key === 'immediate' ? 'defer' : key;
      const property: PropertyDescriptor & ThisType<Task> = {
        configurable: true,
        get() {
          return optionOf(this.#job, name);
        },
        set(value) {
          this.update({ [name]: value });
        },
      };
      Object.defineProperty(Task.prototype, key, SETTABLE.includes(name) ? property : { ...property, set: undefined });
    }
  }

  /** Makes a task that is in no timer yet. It needs an `id`. */
  constructor(options: TaskOptions<TData>);
  /** @internal */
  constructor(options: unknown, madeUpId: string | undefined);
  constructor(options: TaskOptions<TData>, madeUpId?: string) {
    const id = madeUpId ?? readId(options?.id);
    this.#job = new Job(this, id, readTaskOptions(id, options));
  }

  /** Unique within its timer. */
  get id(): string {
    return this.#job.id;
  }

  /** How many runs have started that count towards `totalRuns`: all but manual ones. */
  get currentRuns(): number {
    return this.#job.runs;
  }

  /** Whether no more runs will fall due. The last ones may still be in flight. */
  get completed(): boolean {
    return this.#job.ended;
  }

  /** From the start of its first run to its completion. */
  get time(): TimeInfo {
    const { engine, extras, firstRunAt } = this.#job;
    const stopped = extras?.completedAt;
    const elapsed = engine && firstRunAt !== undefined ? (stopped ?? engine.clock.wallTime()) - firstRunAt : 0;
    return { started: firstRunAt ?? 0, stopped: stopped ?? 0, elapsed: Math.max(0, elapsed) };
  }

  /** What it is doing. `waiting`: a due run waits for a lane, or for the timer's `concurrency`. */
  get status(): 'idle' | 'waiting' | 'running' | 'disabled' | 'completed' | 'removed' {
    const job = this.#job;
    job.engine?.runner.record();
    const lanes = job.extras?.lanes;
    if (job.engine && !job.order) return 'removed';
    if (lanes?.running) return 'running';
    if (lanes?.tickets.some((ticket) => ticket.waitsFor || job.ended)) return 'waiting';
    return job.ended ? 'completed' : job.enabled ? 'idle' : 'disabled';
  }

  /** When it is next due, or `null` if it is not or that cannot be known yet. */
  get nextRunAt(): Date | null {
    return this.nextRuns(1)[0] ?? null;
  }

  /** Its cadence in words, such as "every 5 seconds". */
  get description(): string {
    return describe(this.#job.settings);
  }

  /** Its runs (manual ones included), failures and skipped runs so far. */
  get stats(): { runs: number; failures: number; skipped: number } {
    const { failures = 0, skipped = 0 } = this.#job.extras ?? {};
    return { runs: this.#job.allRuns, failures, skipped };
  }

  /** The newest run, so take it before the callback's first `await`. Before any run it is `undefined`. */
  get run(): Run {
    return this.#job.engine?.runner.newestRun(this.#job) as Run;
  }

  /** Short for `task.run.signal`. */
  get signal(): AbortSignal {
    return this.run?.signal;
  }

  /** Up to `count` (at most 10,000) dates on which it is next due, as far as they can be known. */
  nextRuns(count: number): Date[] {
    readCount(count, 'nextRuns: count');
    return (this.#job.engine?.planner.forecast(this.#job, count) ?? []).map((date) => new Date(Math.round(date)));
  }

  /** Changes the named options and keeps the counters. A new cadence replaces the old. */
  update(options: Partial<TaskOptions<TData>>): this {
    change(this.#job, options, this.#job.settings, false);
    return this;
  }

  /**
   * Zeroes the counters, revives a completed task, and changes the named options.
   * With a `callback` among them, the options that tasktimer has too return to their defaults first.
   */
  reset(options?: Partial<TaskOptions<TData>>): this {
    const old = Object.entries(this.#job.settings).filter(
      ([name]) => !options?.callback || !TASKTIMER_OPTIONS.includes(name),
    );
    change(this.#job, options ?? {}, Object.fromEntries(old), true);
    return this;
  }

  /** Ends the task for good. Runs in flight finish first. */
  complete(): this {
    const job = this.#job;
    if (job.order) job.engine?.roster.complete(job);
    else if (job.phase !== 'completed') job.phase = 'closing';
    return this;
  }

  /**
   * Runs the task now, whether or not its timer runs, and resolves with the ended run; it never rejects.
   * Resolves with `null` if the task is in no timer or, without `force`, disabled or busy.
   */
  runNow(options?: { force?: boolean }): Promise<Run | null> {
    const { force = false } = readOptions(options ?? {}, 'runNow', { force: readBoolean });
    const job = this.#job;
    return job.engine && job.order ? job.engine.admission.runNow(job, force) : Promise.resolve(null);
  }

  /** Listens to an event of this task alone. */
  on<K extends keyof TaskEvents>(name: K, listener: (event: TaskEvents<TData>[K]) => unknown): this {
    emitterOf(this.#job, name).on(name, listener, this);
    return this;
  }

  /** Listens to the next such event of this task. */
  once<K extends keyof TaskEvents>(name: K, listener: (event: TaskEvents<TData>[K]) => unknown): this {
    emitterOf(this.#job, name).once(name, listener, this);
    return this;
  }

  /** Removes a listener or, without one, all listeners to that event. */
  off<K extends keyof TaskEvents>(name: K, listener?: (event: TaskEvents<TData>[K]) => unknown): this {
    emitterOf(this.#job, name).off(name, listener);
    return this;
  }

  /** Its options and state, without functions. */
  toJSON(): TaskJSON<TData> {
    const { id, currentRuns, completed, time, status, nextRunAt, description, stats, schedule } = this;
    const json: Record<string, unknown> = { id };
    for (const name of OPTION_NAMES) {
      const value = this[name];
      const applies = this.#job.cadence === 'tickInterval' || !name.startsWith('tick');
      if (applies && value !== undefined && typeof value !== 'function') json[name] = value;
    }
    if (schedule) json.schedule = { description: schedule.description };
    return { ...json, id, currentRuns, completed, time, status, nextRunAt, description, stats };
  }
}

function emitterOf(job: Job, name: string): EventEmitter {
  readEventName(name, "A task's event");
  job.more.emitter ??= new EventEmitter();
  return job.more.emitter;
}
