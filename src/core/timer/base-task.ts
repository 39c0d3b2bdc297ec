import { oneOf, readBoolean, readNumber, readOptions } from '../input/readers.js';
import type { Schedule } from '../input/schedule.js';
import { readId } from '../input/task-id.js';
import type { Run } from '../running/run.js';
import { cadenceNameOf, cadenceOf } from '../scheduling/cadences.js';
import type { TimeInfo } from '../ticking/base-ticker.js';
import { Emitter } from '../ticking/emitter.js';
import { INSPECT, type Inspect, markRaw } from '../ticking/host-protocols.js';
import { ENTRY } from './entry-key.js';
import { Event, type TaskFacts, type TaskPayloads } from './events.js';
import { TaskEntry } from './task-entry.js';
import type { OptionsOfTask, TaskProperties } from './task-options.js';
import { OPTION_NAMES, readBack, readTaskOptions, STATE_NAMES, type TaskSettings } from './task-settings.js';

/** What `task.toJSON()` gives: its options and state, without functions. */
export type TaskJSON<TData = unknown> = Pick<BaseTask<TData, unknown>, 'id' | (typeof STATE_NAMES)[number]> &
  Partial<Omit<TaskProperties<TData>, 'callback' | 'when' | 'until' | 'schedule'>> & {
    /** Its `next` is not enumerable, so it is left out of text. */
    schedule?: Schedule;
  };

/** The options that tasktimer has. There, `reset()` with a callback sets those it does not name to their defaults. */
const TASKTIMER_OPTIONS = [
  'enabled',
  'tickInterval',
  'tickDelay',
  'totalRuns',
  'defer',
  'removeOnCompleted',
  'startDate',
  'stopDate',
];
/** The options that can be changed by assignment. */
const SETTABLE = [...TASKTIMER_OPTIONS.filter((name) => !name.endsWith('Date')), 'lead', 'data'];

const readEventName = oneOf(...Object.values(Event).filter((name) => name.startsWith('task')));
const readCount = readNumber(
  'a whole number from 0 to 10000',
  (count) => Number.isInteger(count) && count >= 0 && count <= 10_000,
);

function change(entry: TaskEntry, options: unknown, resetTo?: TaskSettings): void {
  if (entry.controller) throw entry.controller.refusal('a change');
  entry.update(options, resetTo);
}

function listenersOf(entry: TaskEntry, name: string): Emitter {
  readEventName(name, "A task's event");
  entry.listeners ??= new Emitter();
  return entry.listeners;
}

type Listener<TTask, TTimer, TName extends keyof TaskFacts> = (event: TaskPayloads<TTask, TTimer>[TName]) => unknown;

// biome-ignore lint/correctness/noUnusedVariables: merged declarations must have the same parameters.
export interface BaseTask<TData, TTimer> extends TaskProperties<TData> {}

/** All of `Task`. It is apart only because the types of `Task` and `TaskTimer` name each other. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines those properties.
export class BaseTask<TData, TTimer> {
  readonly #entry: TaskEntry;

  static {
    for (const key of [...OPTION_NAMES, 'immediate'] as const) {
      const name = key === 'immediate' ? 'defer' : key;
      const property: PropertyDescriptor & ThisType<BaseTask<unknown, unknown>> = {
        configurable: true,
        get() {
          return name === 'callback' ? this.#entry.callback : readBack(name, this.#entry.settings);
        },
        set(value) {
          this.update({ [name]: value });
        },
      };
      Object.defineProperty(
        BaseTask.prototype,
        key,
        SETTABLE.includes(name) ? property : { ...property, set: undefined },
      );
    }
    markRaw(BaseTask.prototype);
  }

  constructor(options: unknown, madeUpId?: string) {
    const id = madeUpId ?? readId((options as { id?: unknown } | undefined)?.id);
    this.#entry = new TaskEntry(this, id, readTaskOptions(id, options));
    if (madeUpId) this.#entry.hasMadeUpId = true;
  }

  /** @internal */
  get [ENTRY](): TaskEntry {
    return this.#entry;
  }

  /** Unique within its timer. */
  get id(): string {
    return this.#entry.id;
  }

  /** How many runs have started that count towards `totalRuns`, which is all but manual ones. */
  get currentRuns(): number {
    return this.#entry.runs;
  }

  /** Whether no more runs will fall due. The last ones may still be in flight. */
  get completed(): boolean {
    return this.#entry.hasEnded;
  }

  /** From the start of its first run to its completion. */
  get time(): TimeInfo {
    const { owner, ending, firstRunAt } = this.#entry;
    const stopped = ending?.completedAt;
    const elapsed = owner && firstRunAt !== undefined ? (stopped ?? owner.settings.clock.wallTime()) - firstRunAt : 0;
    return { started: firstRunAt ?? 0, stopped: stopped ?? 0, elapsed: Math.max(0, elapsed) };
  }

  /** What it is doing. `waiting` means that a due run waits for the task's or the timer's `concurrency`. */
  get status(): 'idle' | 'waiting' | 'running' | 'disabled' | 'completed' | 'removed' {
    return this.#entry.status;
  }

  /** When it is next due, or `null` if it is not or that cannot be known yet. */
  get nextRunAt(): Date | null {
    return this.nextRuns(1)[0] ?? null;
  }

  /**
   * The ms until its next run, or `null` if there is none or that cannot be known yet. It is never negative.
   * It stands still while the timer is paused, unless the task follows the calendar.
   */
  get remaining(): number | null {
    return this.#entry.owner?.forecast(this.#entry, 1, true)[0]?.remaining ?? null;
  }

  /** Its cadence in words, such as "every 5 seconds". */
  get description(): string {
    const [option, value] = cadenceOf(this.#entry.settings);
    return option.describe(value, this.#entry.settings);
  }

  /** Its runs (manual ones included), failures and skipped runs so far. */
  get stats(): { runs: number; failures: number; skipped: number } {
    return this.#entry.stats;
  }

  /** The newest run. A later run replaces it, so take it before the callback's first `await`. Before any run it is `undefined`. */
  get run(): Run {
    return this.#entry.newestRun as Run;
  }

  /** Short for `task.run.signal`. */
  get signal(): AbortSignal {
    return this.run?.signal;
  }

  /** Up to `count` (at most 10,000) dates on which it is next due, as far as they can be known. */
  nextRuns(count: number): Date[] {
    const most = readCount(count, 'nextRuns: count');
    return (this.#entry.owner?.forecast(this.#entry, most, false) ?? []).map(({ date }) => new Date(Math.round(date)));
  }

  /** Changes the named options and keeps the counters. A new cadence replaces the old, and reopens a task whose runs were over. */
  update(options: Partial<OptionsOfTask<TData, this>>): this {
    change(this.#entry, options);
    return this;
  }

  /**
   * Zeroes the counters, brings back a completed task, and changes the named options. As in tasktimer, passing a
   * `callback` also sets `enabled`, `tickInterval`, `tickDelay`, `totalRuns`, `defer`, `removeOnCompleted`,
   * `startDate` and `stopDate` back to their defaults.
   */
  reset(options?: Partial<OptionsOfTask<TData, this>>): this {
    const old = Object.entries(this.#entry.settings).filter(
      ([name]) => !options?.callback || !TASKTIMER_OPTIONS.includes(name),
    );
    change(this.#entry, options ?? {}, Object.fromEntries(old));
    return this;
  }

  /** Ends the task for good. Runs in flight finish first. */
  complete(): this {
    const entry = this.#entry;
    if (entry.isInTimer) entry.owner?.close(entry, { isFinal: true });
    else entry.close({ isFinal: true });
    return this;
  }

  /**
   * Runs the task now, even if it has completed or its timer is not running, and resolves with the ended run. It never
   * rejects. It resolves with `null` if the task is in no timer or, without `force`, is disabled or busy.
   */
  runNow(options?: { force?: boolean }): Promise<Run | null> {
    const { force = false } = readOptions(options ?? {}, 'runNow', { force: readBoolean });
    const entry = this.#entry;
    return entry.owner && entry.isInTimer ? entry.owner.runNow(entry, force) : Promise.resolve(null);
  }

  /** Listens to an event of this task alone. */
  on<K extends keyof TaskFacts>(name: K, listener: Listener<this, TTimer, K>): this {
    listenersOf(this.#entry, name).on(name, listener as () => unknown, this);
    return this;
  }

  /** Listens to the next such event of this task. */
  once<K extends keyof TaskFacts>(name: K, listener: Listener<this, TTimer, K>): this {
    listenersOf(this.#entry, name).once(name, listener as () => unknown, this);
    return this;
  }

  /** Removes a listener or, without one, all listeners to that event. */
  off<K extends keyof TaskFacts>(name: K, listener?: Listener<this, TTimer, K>): this {
    listenersOf(this.#entry, name).off(name, listener as () => unknown);
    return this;
  }

  /** Its options and state, without functions. With another `id` and a `callback`, it can be passed to `timer.add()`. */
  toJSON(): TaskJSON<TData> {
    const { id, schedule, retry } = this;
    const countsTicks = cadenceNameOf(this.#entry.settings) === 'tickInterval';
    const json: Record<string, unknown> = { id };
    for (const name of [...OPTION_NAMES, ...STATE_NAMES]) {
      const value = this[name];
      if (value !== undefined && typeof value !== 'function' && (countsTicks || !name.startsWith('tick')))
        json[name] = value;
    }
    if (retry)
      json.retry = Object.fromEntries(Object.entries(retry).filter(([, value]) => typeof value !== 'function'));
    if (schedule) {
      json.schedule = Object.defineProperty({ description: schedule.description }, 'next', {
        value: (after: number) => schedule.next(after),
      });
    }
    return json as TaskJSON<TData>;
  }

  /** @internal */
  [INSPECT](_depth: number, options: unknown, inspect: Inspect): string {
    const { id, status, description, nextRunAt } = this;
    return `${this.constructor.name} ${inspect({ id, status, description, nextRunAt }, options)}`;
  }
}
