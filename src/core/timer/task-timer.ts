import { type Duration, readDuration } from '../input/duration.js';
import { isObject, readOptions, refuse } from '../input/readers.js';
import { BaseTicker } from '../ticking/base-ticker.js';
import { CORE } from '../ticking/core-key.js';
import type { Emitter } from '../ticking/emitter.js';
import { INSPECT, type Inspect } from '../ticking/host-protocols.js';
import { State } from '../ticking/tick-events.js';
import { BaseTask, type TaskJSON } from './base-task.js';
import { Coordinator } from './coordinator.js';
import { ENTRY } from './entry-key.js';
import { Event, type TaskPayloads, type TimerPayloads } from './events.js';
import type { TaskEntry } from './task-entry.js';
import type { Done, OptionsOfTask } from './task-options.js';
import { type OptionsOfTimer, readTimerOptions, TIMER_READERS } from './timer-options.js';

/** A callback with a cadence. Every option can be read as a property of the same name. */
export class Task<TData = unknown> extends BaseTask<TData, TaskTimer> {
  /** @internal A program that mixes `require` and `import` loads two copies of this class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method, and must keep the usual test.
    return this === Task ? isTask(value) : super[Symbol.hasInstance](value);
  }

  /** Makes a task that is in no timer yet. It needs an `id`. */
  constructor(options: TaskOptions<TData>);
  /** @internal */
  constructor(options: unknown, madeUpId: string | undefined);
  constructor(options: unknown, madeUpId?: string) {
    super(options, madeUpId);
  }
}

const isTask = (value: unknown): value is Task => isObject(value) && ENTRY in value;

/**
 * The options of a task. Give at most one of `every`, `cooldown`, `schedule`, `at`, `tickInterval` and `rate`.
 * With none of them and no `delay`, the task runs on every tick.
 */
export interface TaskOptions<TData = unknown> extends OptionsOfTask<TData, Task<TData>> {}

/**
 * The work of a task. It may return a value or a promise. If it declares `done`, the run lasts
 * until it calls that, throws or rejects.
 */
export type TaskCallback<TData = unknown> = (task: Task<TData>, done: Done) => unknown;

/** The options of a `TaskTimer`. */
export interface TaskTimerOptions extends OptionsOfTimer<Task> {}

/** The payload of each event about a task, by name. */
export type TaskEvents<TData = unknown> = TaskPayloads<Task<TData>, TaskTimer>;

/** The payload of each event, by name. */
export interface TaskTimerEvents extends TimerPayloads<Task, TaskTimer> {}

/** The payload of any event, as tasktimer describes it. The types in `TaskTimerEvents` are more exact. */
export interface ITaskTimerEvent<TData = unknown> {
  /** The name of the event. */
  name: Event;
  /** The timer that emitted it. */
  timer: TaskTimer;
  /** The task, if the event is about one. */
  task?: Task<TData>;
  /** The task on `taskError`, and else the timer. */
  source: TaskTimer & Task<TData>;
  /** The same as `task`. Like that, it is missing from events that are not about a task. */
  data: Task<TData>;
  /** What was thrown, on `taskError` and `error`. */
  error?: Error;
}

type TaskInput<TData> = TaskCallback<TData> | TaskOptions<TData> | Task<TData>;
type Shown =
  'interval' | 'state' | 'taskCount' | 'tickCount' | 'taskRunCount' | 'runCount' | 'time' | 'runningTime' | 'stats';

/** What `timer.toJSON()` gives. */
export type TaskTimerJSON = Pick<TaskTimer, Shown> & { tasks: TaskJSON[] };

/** One drift-corrected timer that counts ticks and runs any number of tasks on them. */
export class TaskTimer extends BaseTicker<TaskTimerEvents, ITaskTimerEvent<never>> {
  /** The same as the exported `Event`. */
  static readonly Event = Event;
  /** The same as the exported `State`. */
  static readonly State = State;
  /** The same as the exported `Task`. */
  static readonly Task = Task;

  /** @internal */
  readonly [CORE]: Coordinator;
  /** The number in the last id that was made up. */
  #lastId = 0;

  /** Makes an idle timer, from its interval or its options. */
  constructor(options?: Duration | TaskTimerOptions) {
    super();
    this[CORE] = new Coordinator(this as unknown as Emitter, readTimerOptions(options));
  }

  /** Whether the timer stops once its tasks have completed. */
  get stopOnCompleted(): boolean {
    return this[CORE].settings.stopOnCompleted;
  }

  set stopOnCompleted(value: boolean) {
    this[CORE].settings.stopOnCompleted = TIMER_READERS.stopOnCompleted(value, 'TaskTimer: stopOnCompleted');
  }

  /** Whether task errors that nobody listens to stay off the console. */
  get silentErrors(): boolean {
    return this[CORE].settings.silentErrors;
  }

  set silentErrors(value: boolean) {
    this[CORE].settings.silentErrors = TIMER_READERS.silentErrors(value, 'TaskTimer: silentErrors');
  }

  /** Its tasks in the order they were added, as a new array. */
  get tasks(): Task[] {
    return Array.from(this[CORE].tasks.all(), ({ task }) => task as Task);
  }

  /** How many tasks it has, completed ones included. */
  get taskCount(): number {
    return this[CORE].tasks.size;
  }

  /** How many runs have started since the timer did. */
  get taskRunCount(): number {
    return this[CORE].runner.started;
  }

  /** The task with that id, if there is one. */
  get<TData = unknown>(id: string): Task<TData> | undefined {
    return this[CORE].tasks.get(String(id))?.task as Task<TData> | undefined;
  }

  /** Adds several tasks, each with its own type of `data`. If one is bad, none is added. */
  add<TData extends readonly unknown[] | []>(tasks: { [K in keyof TData]: TaskInput<TData[K]> }): this;
  /** Adds a callback, a task's options, a `Task`, or an array of these. If one is bad, none is added. */
  add<TData = unknown>(tasks: TaskInput<TData> | readonly TaskInput<TData>[]): this;
  add(tasks: readonly TaskInput<unknown>[]): this;
  add(tasks: unknown): this {
    const core = this[CORE];
    const items: unknown[] = Array.isArray(tasks) ? tasks : [tasks];
    let lastId = this.#lastId;
    let namedIds: Set<unknown> | undefined;
    const makeId = (): string => {
      namedIds ??= new Set(items.map((item) => (item as TaskOptions | undefined)?.id));
      for (;;) {
        const id = `task${++lastId}`;
        if (!core.tasks.get(id) && !namedIds.has(id)) return id;
      }
    };
    const entries: TaskEntry[] = [];
    for (const item of items) entries.push(toTask(item, makeId)[ENTRY]);
    core.beginnings.add(entries, () => {
      this.#lastId = lastId;
    });
    return this;
  }

  /** Removes a task, and aborts the signals of its runs. */
  remove(task: string | Task): this {
    this[CORE].lifecycle.remove(this.#find(task));
    return this;
  }

  /** Makes the timer idle, at tick 0, removes all tasks and aborts their runs' signals. Options and listeners stay. */
  override reset(): this {
    this.#lastId = 0;
    return super.reset();
  }

  /** Resolves when no run is in flight, or no run of the task with that id. */
  drain(id?: string): Promise<void> {
    const { drains, tasks } = this[CORE];
    // A task that has been removed may still have runs to wait for.
    return drains.of(id === undefined ? undefined : (tasks.getLeaving(id) ?? this.#find(id)));
  }

  /**
   * Stops, lets runs go on for `grace`, aborts their signals, and resolves when they have ended. If some are still
   * going at `timeout`, counted from the call, it gives up on them and rejects with `SHUTDOWN_TIMEOUT`.
   */
  shutdown(options?: { grace?: Duration; timeout?: Duration }): Promise<void> {
    return this[CORE].states.shutdown(
      readOptions(options ?? {}, 'shutdown', { grace: readDuration, timeout: readDuration }),
    );
  }

  /** Its state and its tasks, without functions. */
  toJSON(): TaskTimerJSON {
    const { interval, state, taskCount, tickCount, taskRunCount, runCount, time, runningTime, stats } = this;
    const tasks = this.tasks.map((task) => task.toJSON());
    return { interval, state, taskCount, tickCount, taskRunCount, runCount, time, runningTime, stats, tasks };
  }

  /** @internal */
  [INSPECT](_depth: number, options: unknown, inspect: Inspect): string {
    const { state, interval, tickCount, tasks } = this;
    return `${this.constructor.name} ${inspect({ state, interval, tickCount, tasks }, options)}`;
  }

  #find(task: string | Task): TaskEntry {
    const id = isTask(task) ? task.id : task;
    return this[CORE].tasks.get(String(id)) ?? refuse('The id', id, 'that of a task in this timer', 'NO_SUCH_TASK');
  }
}

function toTask(item: unknown, makeId: () => string): Task {
  if (isTask(item)) return item;
  const options = typeof item === 'function' ? { callback: item } : item;
  if (!isObject(options)) refuse('The task to add', item, 'a callback, options or a Task', 'NO_TASK_PROVIDED');
  return new Task(options, (options.id ?? '') === '' ? makeId() : undefined);
}

/** The types that tasktimer keeps under this name. */
export declare namespace TaskTimer {
  /** The same as the exported `Event`. */
  type Event = (typeof Event)[keyof typeof Event];
  /** The same as the exported `State`. */
  type State = (typeof State)[keyof typeof State];
  /** In tasktimer this is an enum, whose members are types too. */
  namespace Event {
    type TICK = 'tick';
    type STARTED = 'started';
    type RESUMED = 'resumed';
    type PAUSED = 'paused';
    type STOPPED = 'stopped';
    type RESET = 'reset';
    type TASK = 'task';
    type TASK_ADDED = 'taskAdded';
    type TASK_REMOVED = 'taskRemoved';
    type TASK_COMPLETED = 'taskCompleted';
    type TASK_ERROR = 'taskError';
    type COMPLETED = 'completed';
  }
  /** In tasktimer this is an enum, whose members are types too. */
  namespace State {
    type IDLE = 'idle';
    type RUNNING = 'running';
    type PAUSED = 'paused';
    type STOPPED = 'stopped';
  }
}
