import { conflict, show } from '../../../core/input/readers.js';
import { label } from '../../../core/input/task-id.js';
import { type Task, type TaskCallback, TaskTimerError } from '../../../index.js';
import type { Definition } from '../tasks/definition.js';
import type { OwnParts } from '../tasks/options.js';
import { KnownTask, type KnownTaskParts } from './known-task.js';
import { type Plan, planOf } from './local-task.js';
import { Turns } from './turns.js';

/** The tasks that this replica knows: those that it has added with a callback, and those whose handler it has. */
export class KnownTasks {
  /** Whether this replica has begun to leave the fleet. */
  isClosed = false;
  readonly #parts: KnownTaskParts;
  readonly #handlers = new Map<string, TaskCallback>();
  readonly #own = new Map<string, OwnParts>();
  readonly #byId = new Map<string, KnownTask>();
  /** Those that have left, until their runs have ended and Redis has heard of it. */
  readonly #leaving = new Set<KnownTask>();
  /** Those that have had open occurrences since the last check. Idle tasks cost nothing at a check. */
  readonly #busy = new Set<KnownTask>();
  /** The definitions that this replica stays out of, until the task gets another. */
  readonly #declined = new Map<string, Definition | undefined>();
  readonly #stopObserving: (() => void)[];

  constructor(parts: Omit<KnownTaskParts, 'turns'>) {
    this.#parts = { ...parts, turns: new Turns() };
    const { observe } = parts.extension;
    this.#stopObserving = [
      parts.store.onChange((id) => this.follow(id)),
      observe(['started', 'resumed'], () => this.followAll()),
      observe(['taskCompleted'], ({ task }) => this.#knownTaskOf(task)?.followCompletion()),
      observe(['taskRemoved'], ({ task }) => this.#followRemoval(task)),
      observe(['reset'], () => {
        for (const { task } of [...this.#byId.values()]) this.#followRemoval(task);
      }),
    ];
  }

  get canTakeRuns(): boolean {
    return !this.isClosed && this.#parts.timer.state === 'running' && this.#handlers.size + this.#own.size > 0;
  }

  /** Whether a task with this id cannot be added. Only one with a handler is added twice, to replace it. */
  isTaken(id: string, own: OwnParts | undefined): boolean {
    return (!!own && this.#own.has(id)) || (!!this.#parts.timer.get(id) && !this.#byId.has(id));
  }

  /** This replica's plan for the task's present definition, if it has one. */
  planOf(id: string): Plan | undefined {
    const plan = this.#byId.get(id)?.plan;
    return plan?.definition === this.#parts.store.get(id).definition ? plan : undefined;
  }

  addHandler(name: string, callback: TaskCallback): void {
    if (this.#handlers.has(name)) conflict('fleet.handle', `the handler ${show(name)} has a callback already`);
    this.#handlers.set(name, callback);
    for (const id of this.#parts.store.ids) if (this.#parts.store.get(id).definition?.handler === name) this.follow(id);
  }

  /** This replica has added a task. `own` is left out for one with a handler. */
  join(id: string, own: OwnParts | undefined): void {
    if (own) this.#own.set(id, own);
    this.#declined.delete(id);
    this.follow(id);
  }

  followAll(): void {
    for (const id of this.#byId.keys()) this.follow(id);
  }

  /** Follows a change of a task's record. */
  follow(id: string): void {
    const { definition, state } = this.#parts.store.get(id);
    if (state.removedAt !== undefined) this.#own.delete(id);
    if (this.#declined.get(id) !== definition) this.#declined.delete(id);
    try {
      if (!this.isClosed && this.#byId.get(id)?.plan.definition !== definition) this.#replan(id, definition);
      this.#byId.get(id)?.follow();
    } catch (error) {
      this.#declined.set(id, definition);
      this.#dismiss(id);
      this.#parts.extension.reportError(error);
    }
    const known = this.#byId.get(id);
    if (known && state.open.length) this.#busy.add(known);
    for (const leaving of this.#leaving) if (leaving.task.id === id) leaving.follow();
  }

  /** To be called at each `CHECK_INTERVAL`. */
  check(): void {
    for (const known of [...this.#busy, ...this.#leaving]) {
      known.check();
      if (!this.#parts.store.get(known.task.id).state.open.length) this.#busy.delete(known);
    }
  }

  /** Offers and takes nothing more, and resolves when the runs have ended. */
  async leaveAll(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.#byId.values(), ...this.#leaving].map((known) => known.leave()));
  }

  /** Resolves when Redis has heard of every run's end. */
  async whenIdle(): Promise<void> {
    await Promise.all([...this.#byId.values(), ...this.#leaving].map((known) => known.fetcher.whenIdle()));
  }

  /** Takes the fleet's tasks out of the timer. */
  close(): void {
    this.isClosed = true;
    for (const stop of this.#stopObserving) stop();
    for (const id of [...this.#byId.keys()]) this.#dismiss(id);
  }

  #replan(id: string, definition: Definition | undefined): void {
    const { timer, store } = this.#parts;
    const known = this.#byId.get(id);
    const handler = this.#handlers.get(definition?.handler ?? '');
    const plan = definition && !this.#declined.has(id) && planOf(id, definition, handler, this.#own.get(id));
    if (!plan) {
      // Dismissing it would abort its runs. It takes no new ones, and the end of each is a change that leads here again.
      if (definition && known?.taker.hasRuns) return;
      // It may have been removed because it has completed, and then the app hears of both.
      known?.follow();
      this.#dismiss(id);
    } else if (known) {
      known.replan(plan);
    } else if (timer.get(id)) {
      const problem = "this replica takes none of the fleet's runs, since its timer has another task with that id";
      throw new TaskTimerError('DUPLICATE_TASK_ID', `${label(id)}: ${problem}.`);
    } else if (!store.get(id).state.isCompleted || this.#own.has(id)) {
      const joined = new KnownTask(id, plan, this.#parts);
      this.#byId.set(id, joined);
      timer.add(joined.task);
    }
  }

  #knownTaskOf(task: Task): KnownTask | undefined {
    const known = this.#byId.get(task.id);
    return known?.task === task ? known : undefined;
  }

  /** If the app has taken a task out of the timer, this replica leaves it to the others. */
  #followRemoval(task: Task): void {
    const known = this.#knownTaskOf(task);
    if (!known || task.status !== 'removed') return;
    this.#own.delete(task.id);
    this.#declined.set(task.id, known.plan.definition);
    this.#dismiss(task.id);
  }

  #dismiss(id: string): void {
    const { timer } = this.#parts;
    const known = this.#byId.get(id);
    if (!known) return;
    this.#byId.delete(id);
    this.#busy.delete(known);
    known.leave();
    this.#leaving.add(known);
    known.fetcher.whenIdle().then(() => this.#leaving.delete(known));
    if (timer.get(id) === known.task) timer.remove(known.task);
  }
}
