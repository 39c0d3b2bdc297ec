import { EventEmitter } from 'eventemitter3';
import { type Duration, readDuration } from '../../core/input/duration.js';
import { isObject, readOptions, refuse } from '../../core/input/readers.js';
import { readTimerOptions, type TaskTimerOptions, TIMER_READERS } from '../input/timer-options.js';
import { shutDown } from '../running/shutdown.js';
import { createExtension } from './create-extension.js';
import { Engine } from './engine.js';
import { Event, State } from './events/names.js';
import type { Listeners } from './events/payloads.js';
import { EXTENSION } from './extension.js';
import type { Job } from './job.js';
import type { TaskCallback, TaskOptions } from './options.js';
import { jobOf, Task, type TaskJSON, type TimeInfo } from './task.js';

type TaskInput<TData> = TaskCallback<TData> | TaskOptions<TData> | Task<TData>;
type Shown =
  'interval' | 'state' | 'taskCount' | 'tickCount' | 'taskRunCount' | 'runCount' | 'time' | 'runningTime' | 'stats';

/** What `timer.toJSON()` gives. */
export type TaskTimerJSON = Pick<TaskTimer, Shown> & { tasks: TaskJSON[] };

/** One drift-corrected timer that counts ticks and runs any number of tasks on them. */
export class TaskTimer extends EventEmitter<Listeners> {
  /** The same as the exported `Event`. */
  static readonly Event = Event;
  /** The same as the exported `State`. */
  static readonly State = State;
  /** The same as the exported `Task`. */
  static readonly Task = Task;

  readonly #engine: Engine;
  /** The number in the last id that was made up. */
  #lastId = 0;

  static {
    Object.defineProperty(TaskTimer.prototype, EXTENSION, {
      get(this: TaskTimer) {
        return createExtension(this.#engine);
      },
    });
  }

  /** Makes an idle timer, from its interval or its options. */
  constructor(options?: Duration | TaskTimerOptions) {
    super();
    this.#engine = new Engine(this, readTimerOptions(options));
  }

  /** The time between ticks, in ms. Set while running, the next tick comes one new interval after the last. */
  get interval(): number {
    return this.#engine.settings.interval;
  }

  set interval(value: Duration) {
    this.#engine.setInterval(TIMER_READERS.interval(value, 'TaskTimer: interval'));
  }

  /** See the option of the same name. */
  get precision(): boolean | 'high' {
    return this.#engine.settings.precision;
  }

  set precision(value: boolean | 'high') {
    this.#engine.settings.precision = TIMER_READERS.precision(value, 'TaskTimer: precision');
    this.#engine.ticker.arm();
  }

  /** Whether the timer stops on `completed`. */
  get stopOnCompleted(): boolean {
    return this.#engine.settings.stopOnCompleted;
  }

  set stopOnCompleted(value: boolean) {
    this.#engine.settings.stopOnCompleted = TIMER_READERS.stopOnCompleted(value, 'TaskTimer: stopOnCompleted');
  }

  /** Whether task errors that nobody listens to stay off the console. */
  get silentErrors(): boolean {
    return this.#engine.settings.silentErrors;
  }

  set silentErrors(value: boolean) {
    this.#engine.settings.silentErrors = TIMER_READERS.silentErrors(value, 'TaskTimer: silentErrors');
  }

  /** `idle`, `running`, `paused` or `stopped`. */
  get state(): State {
    return this.#engine.state;
  }

  /** Its tasks in the order they were added, as a new array. */
  get tasks(): Task[] {
    return Array.from(this.#engine.roster.jobs.values(), (job) => job.task);
  }

  /** How many tasks it has, completed ones included. */
  get taskCount(): number {
    return this.#engine.roster.jobs.size;
  }

  /** The number of the last tick: those delivered and those missed since the start. */
  get tickCount(): number {
    return this.#engine.ticker.count;
  }

  /** How many runs have started since the timer did. */
  get taskRunCount(): number {
    return this.#engine.runner.started;
  }

  /** How often it has started or resumed. */
  get runCount(): number {
    return this.#engine.runCount;
  }

  /** From its last start to its stop, by the calendar, pauses included. */
  get time(): TimeInfo {
    const { clock, isStarted, startedAt, stoppedAt } = this.#engine;
    return { started: startedAt, stopped: stoppedAt, elapsed: (isStarted ? clock.wallTime() : stoppedAt) - startedAt };
  }

  /** Timer time: the ms it has run since its last start, pauses left out. */
  get runningTime(): number {
    return this.#engine.ticker.time;
  }

  /** Since its last start: the ticks dropped, and how late the others came, in ms. */
  get stats(): { missed: number; meanLateness: number; maxLateness: number } {
    const { missed, delivered, totalLateness, maxLateness } = this.#engine.tickStats;
    return { missed, meanLateness: delivered && totalLateness / delivered, maxLateness };
  }

  /** The task with that id, if there is one. */
  get<TData = unknown>(id: string): Task<TData> | undefined {
    return this.#engine.roster.jobs.get(String(id))?.task as Task<TData> | undefined;
  }

  /** Adds a callback, a task's options, a `Task`, or an array of these. If one is bad, none is added. */
  add<TData = unknown>(tasks: TaskInput<TData> | readonly TaskInput<TData>[]): this;
  add(tasks: readonly TaskInput<unknown>[]): this;
  add(tasks: unknown): this {
    const { roster } = this.#engine;
    const items: unknown[] = Array.isArray(tasks) ? tasks : [tasks];
    let lastId = this.#lastId;
    let namedIds: Set<unknown> | undefined;
    const makeId = (): string => {
      namedIds ??= new Set(items.map((item) => (item as TaskOptions | undefined)?.id));
      for (;;) {
        const id = `task${++lastId}`;
        if (!roster.jobs.has(id) && !namedIds.has(id)) return id;
      }
    };
    const jobs = Array.from(items, (item) => {
      if (item instanceof Task) return jobOf(item);
      const options = typeof item === 'function' ? { callback: item } : item;
      if (!isObject(options)) refuse('The task to add', item, 'a callback, options or a Task', 'NO_TASK_PROVIDED');
      return jobOf(new Task(options, (options.id ?? '') === '' ? makeId() : undefined));
    });
    roster.add(jobs, () => {
      this.#lastId = lastId;
    });
    return this;
  }

  /** Removes a task, and aborts the signals of its runs. */
  remove(task: string | Task): this {
    this.#engine.roster.remove(this.#find(task));
    return this;
  }

  /** Starts at tick 0, even when running. Tasks keep their run counts. */
  start(): this {
    this.#engine.start();
    return this;
  }

  /** Freezes timer time, the part of a tick already waited included. */
  pause(): this {
    this.#engine.pause();
    return this;
  }

  /** Goes on after a pause, or starts an idle timer. */
  resume(): this {
    this.#engine.resume();
    return this;
  }

  /** Starts no more runs, waiting ones included. Those in flight finish. */
  stop(): this {
    this.#engine.stop();
    return this;
  }

  /** Makes the timer idle and removes all tasks. Options and listeners stay. */
  reset(): this {
    this.#lastId = 0;
    this.#engine.reset();
    return this;
  }

  /** Resolves when no run, or no run of that task, is in flight. */
  drain(id?: string): Promise<void> {
    const { runner } = this.#engine;
    if (id === undefined) return runner.watch(() => !runner.flights.size);
    runner.record();
    // A task that has been removed may still have runs to wait for.
    const job = [...runner.flights].find((flight) => flight.job.id === id)?.job ?? this.#find(id);
    return runner.watch(() => !job.extras?.lanes?.running);
  }

  /**
   * Stops, lets runs go on for `grace`, aborts their signals, and resolves when they have ended.
   * At `timeout`, counted from the call, it gives the rest up and rejects with `SHUTDOWN_TIMEOUT`.
   */
  shutdown(options?: { grace?: Duration; timeout?: Duration }): Promise<void> {
    const { grace = 0, timeout } = readOptions(options ?? {}, 'shutdown', {
      grace: readDuration,
      timeout: readDuration,
    });
    return shutDown(this.#engine, grace, timeout);
  }

  /** Its state and its tasks, without functions. */
  toJSON(): TaskTimerJSON {
    const { interval, state, taskCount, tickCount, taskRunCount, runCount, time, runningTime, stats } = this;
    const tasks = this.tasks.map((task) => task.toJSON());
    return { interval, state, taskCount, tickCount, taskRunCount, runCount, time, runningTime, stats, tasks };
  }

  #find(task: string | Task): Job {
    const id = task instanceof Task ? task.id : task;
    return (
      this.#engine.roster.jobs.get(String(id)) ?? refuse('The id', id, 'that of a task in this timer', 'NO_SUCH_TASK')
    );
  }
}

/** The types that tasktimer keeps under this name. */
export declare namespace TaskTimer {
  /** The same as the exported `Event`. */
  type Event = (typeof Event)[keyof typeof Event];
  /** The same as the exported `State`. */
  type State = (typeof State)[keyof typeof State];
}
