import { conflict, show } from '../../../core/input/readers.js';
import { type Task, type TaskCallback, TaskTimerError } from '../../../index.js';
import { CHECK_INTERVAL } from '../redis/task-queue.js';
import { label } from '../tasks/core-options.js';
import type { Definition } from '../tasks/definition.js';
import type { OwnParts } from '../tasks/options.js';
import { type Plan, planOf } from './local-task.js';
import { Member, type MemberParts } from './member.js';
import { Turns } from './turns.js';

/** The tasks that this replica knows: those that it has added with a callback, and those whose handler it has. */
export class Members {
  readonly #parts: MemberParts;
  readonly #handlers = new Map<string, TaskCallback>();
  readonly #own = new Map<string, OwnParts>();
  readonly #members = new Map<string, Member>();
  /** Those that have left, until their runs have ended and Redis has heard of it. */
  readonly #leaving = new Map<string, Set<Member>>();
  /** Those that had open occurrences when last followed. Idle tasks cost nothing at a check. */
  readonly #busy = new Set<Member>();
  /** The definitions that this replica stays out of, until the task gets another. */
  readonly #declined = new Map<string, Definition | undefined>();
  readonly #checker = setInterval(() => this.#check(), CHECK_INTERVAL).unref();
  readonly #stopObserving: (() => void)[];
  #isClosed = false;

  constructor(parts: Omit<MemberParts, 'turns'>) {
    this.#parts = { ...parts, turns: new Turns(() => this.#countHeldJobs()) };
    const { observe } = parts.extension;
    this.#stopObserving = [
      observe(['started', 'resumed'], () => this.followAll()),
      observe(['taskCompleted'], ({ task }) => this.#memberOf(task)?.followCompletion()),
      observe(['taskRemoved'], ({ task }) => this.#followRemoval(task)),
      observe(['reset'], () => {
        for (const { task } of [...this.#members.values()]) this.#followRemoval(task);
      }),
    ];
  }

  /** Whether the task with this id in the timer is the fleet's. */
  has(id: string): boolean {
    return this.#members.has(id);
  }

  /** Whether this replica has added the task with a callback. */
  hasOwn(id: string): boolean {
    return this.#own.has(id);
  }

  /** This replica's plan for the task's present definition, if it has one. */
  planOf(id: string): Plan | undefined {
    const plan = this.#members.get(id)?.plan;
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
    for (const id of this.#members.keys()) this.follow(id);
  }

  /** Follows a change of a task's record. */
  follow(id: string): void {
    const { definition, state } = this.#parts.store.get(id);
    if (state.removedAt !== undefined) this.#own.delete(id);
    if (this.#declined.get(id) !== definition) this.#declined.delete(id);
    try {
      if (!this.#isClosed && this.#members.get(id)?.plan.definition !== definition) this.#replan(id, definition);
      this.#members.get(id)?.follow();
    } catch (error) {
      this.#declined.set(id, definition);
      this.#dismiss(id);
      this.#parts.extension.reportError(error);
    }
    const member = this.#members.get(id);
    if (member && state.open.length) this.#busy.add(member);
    else if (member && !member.hasWork) this.#busy.delete(member);
    for (const leaving of this.#leaving.get(id) ?? []) leaving.follow();
  }

  /** Offers and takes nothing more, and resolves when the runs have ended. */
  async leaveAll(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#members.values(), ...this.#allLeaving].map((member) => member.leave()));
  }

  /** Resolves when Redis has heard of every run's end. */
  async whenIdle(): Promise<void> {
    await Promise.all([...this.#members.values(), ...this.#allLeaving].map((member) => member.whenIdle()));
  }

  /** Takes the fleet's tasks out of the timer. */
  close(): void {
    this.#isClosed = true;
    clearInterval(this.#checker);
    for (const stop of this.#stopObserving) stop();
    for (const id of [...this.#members.keys()]) this.#dismiss(id);
  }

  #replan(id: string, definition: Definition | undefined): void {
    const { timer, store } = this.#parts;
    const member = this.#members.get(id);
    const handler = this.#handlers.get(definition?.handler ?? '');
    const plan = definition && !this.#declined.has(id) && planOf(id, definition, handler, this.#own.get(id));
    if (!plan) {
      // Dismissing it would abort its runs. It takes no new ones, and the end of each is a change that leads here again.
      if (definition && member?.hasRuns) return;
      // It may have been removed because it has completed, and then the app hears of both.
      member?.follow();
      this.#dismiss(id);
    } else if (member) {
      member.replan(plan);
    } else if (timer.get(id)) {
      const problem = "this replica takes none of the fleet's runs, since its timer has another task with that id";
      throw new TaskTimerError('DUPLICATE_TASK_ID', `${label(id)}: ${problem}.`);
    } else if (!store.get(id).state.isCompleted || this.#own.has(id)) {
      const joined = new Member(id, plan, this.#parts);
      this.#members.set(id, joined);
      timer.add(joined.task);
    }
  }

  #memberOf(task: Task): Member | undefined {
    const member = this.#members.get(task.id);
    return member?.task === task ? member : undefined;
  }

  /** If the app has taken a task out of the timer, this replica leaves it to the others. */
  #followRemoval(task: Task): void {
    const member = this.#memberOf(task);
    if (!member || task.status !== 'removed') return;
    this.#own.delete(task.id);
    this.#declined.set(task.id, member.plan.definition);
    this.#dismiss(task.id);
  }

  #dismiss(id: string): void {
    const { timer } = this.#parts;
    const member = this.#members.get(id);
    if (!member) return;
    this.#members.delete(id);
    this.#busy.delete(member);
    member.leave();
    if (member.hasWork) this.#keepUntilIdle(id, member);
    if (timer.get(id) === member.task) timer.remove(member.task);
  }

  async #keepUntilIdle(id: string, member: Member): Promise<void> {
    const leaving = this.#leaving.get(id) ?? new Set();
    this.#leaving.set(id, leaving.add(member));
    await member.whenIdle();
    leaving.delete(member);
    if (!leaving.size) this.#leaving.delete(id);
  }

  get #allLeaving(): Member[] {
    return [...this.#leaving.values()].flatMap((members) => [...members]);
  }

  #check(): void {
    if (this.#parts.outages.isDown) return;
    for (const member of [...this.#busy, ...this.#allLeaving]) {
      member.check();
      if (!member.hasWork && !this.#parts.store.get(member.task.id).state.open.length) this.#busy.delete(member);
    }
  }

  #countHeldJobs(): number {
    let count = 0;
    for (const member of this.#busy) count += member.heldCount;
    return count;
  }
}
