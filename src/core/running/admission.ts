import { afterFirst, type DueRun } from '../due-run.js';
import type { Reentrancy } from '../reentrancy.js';
import { withoutAsyncContext } from '../ticking/async-context.js';
import type { Clock } from '../ticking/clock.js';
import type { EventSender } from '../ticking/events.js';
import type { TickLoop } from '../ticking/tick-loop.js';
import type { RunRequest } from './active-run.js';
import { Bursts } from './bursts.js';
import { joiningCatchUps } from './catch-ups.js';
import { PendingRun, PendingRuns } from './pending-run.js';
import type { RunFacts, SkipReason } from './run-events.js';
import type { Runner } from './runner.js';
import type { Slots } from './slots.js';
import type { TaskRuns } from './task-runs.js';
import { decide } from './verdict.js';

/** What admission is made from. */
export interface AdmissionParts<Task extends TaskRuns> {
  runner: Runner<Task>;
  slots: Slots<Task>;
  reentrancy: Reentrancy<Task>;
  events: EventSender<RunFacts>;
  loop: Pick<TickLoop, 'alarms' | 'state' | 'isInTick' | 'review'>;
  clock: Clock;
  maxCatchUp: number;
  /** Completes a task whose condition says so. */
  close(task: Task): void;
}

function addPending<Task extends TaskRuns>(
  task: Task,
  due: DueRun,
  count: number,
  request?: RunRequest,
): PendingRun<Task> {
  task.pending ??= new PendingRuns();
  return new PendingRun(task.pending, task, due, count, request);
}

/** Takes each due run to its start or to a reported skip, by carrying out what `decide` says. */
export class Admission<Task extends TaskRuns> {
  readonly #runner: Runner<Task>;
  readonly #slots: Slots<Task>;
  readonly #reentrancy: Reentrancy<Task>;
  readonly #parts: AdmissionParts<Task>;
  readonly #bursts: Bursts<Task>;
  /** A share is the runs that one tick releases for a `rate`. They start as lanes come free, until the next tick. */
  readonly #shares: PendingRun<Task>[] = [];
  readonly #joinCatchUp = joiningCatchUps();
  /** The tasks with a backlog that a pause holds up. */
  readonly #paused = new Set<Task>();

  constructor(parts: AdmissionParts<Task>) {
    this.#parts = parts;
    this.#runner = parts.runner;
    this.#slots = parts.slots;
    this.#reentrancy = parts.reentrancy;
    this.#bursts = new Bursts(parts.clock, parts.loop.alarms);
  }

  /** Whether there are shares to lapse at the next tick. */
  get hasShares(): boolean {
    return this.#shares.length > 0;
  }

  /** Returns whether a bare run was all that happened. */
  offer(task: Task, due: DueRun): boolean {
    const needsNoWait = !task.policies.delay && !due.missed && !due.isShare;
    const startsAtOnce = needsNoWait && decide(task, due, this.#hasSlot()) === 'start';
    let isBare = false;
    this.#reentrancy.enter();
    try {
      if (startsAtOnce) isBare = this.#runner.start(task, due);
      else this.#admit(task, this.#joinCatchUp(task, due));
      if (startsAtOnce && task.pending) this.#cancelBeyondLimit(task);
      if (task.pending) this.#reentrancy.change(task);
    } finally {
      if (this.#reentrancy.leave()) isBare = false;
    }
    return isBare;
  }

  /** Has a due run wait until the timer resumes. */
  offerOnResume(task: Task, due: DueRun): void {
    this.#reentrancy.change(task, () => this.#waitForLane(addPending(task, due, 1)));
  }

  /** Asks for a run outside the task's cadence. */
  request(task: Task, due: DueRun, request: RunRequest): void {
    this.#reentrancy.change(task, () => this.#advance(addPending(task, due, 1, request)));
  }

  /** Reports due runs that will not start. */
  reportSkipped(task: Task, reason: SkipReason, count: number): void {
    if (!count) return;
    task.count('skipped', count);
    this.#parts.events.emit('taskSkipped', { reason, count }, task);
  }

  /** Skips what is left of the last tick's shares. */
  lapseShares(): void {
    for (const share of this.#shares.splice(0)) {
      if (share.waitsFor !== 'lane') continue;
      this.#reentrancy.change(share.task, () => {
        if (share.count < Infinity) this.#skip(share, 'overlap');
        else share.take();
      });
    }
  }

  /** Starts what a pause has held up. */
  resume(): void {
    const next = this.#slots.nextInQueue(false);
    const tasks = [...this.#paused, ...(next ? [next.task] : [])];
    this.#paused.clear();
    for (const task of tasks) this.#reentrancy.change(task);
  }

  /** Starts the runs that have waited for a slot, as far as there are slots. */
  serveQueue(): void {
    for (let next = this.#nextInQueue(); next && this.#slots.hasFree; next = this.#nextInQueue()) {
      const pending = next;
      this.#reentrancy.change(pending.task);
      withoutAsyncContext(() => this.#advance(pending));
    }
  }

  /** Starts the runs of a task that have waited for a lane, as far as there are lanes. */
  serveBacklog(task: Task): void {
    const { pending } = task;
    if (!pending) return;
    if (pending.backlog.length) withoutAsyncContext(() => this.#advanceBacklog(task, pending.backlog));
    if (pending.all.size) return;
    task.pending = undefined;
    this.#bursts.forget(task);
    this.#paused.delete(task);
  }

  /** Whether a pause keeps pending runs from starting. It lets the current tick finish. */
  get #isPaused(): boolean {
    return this.#parts.loop.state === 'paused' && !this.#parts.loop.isInTick;
  }

  #advanceBacklog(task: Task, backlog: PendingRun<Task>[]): void {
    for (let next = backlog[0]; next; next = backlog[0]) {
      if (this.#isPaused) return void this.#paused.add(task);
      if (next.due.isShare && this.#bursts.mustRest(task, () => this.#reentrancy.change(task))) return;
      if (this.#advance(next) === 'lane') return;
    }
  }

  #nextInQueue(): PendingRun<Task> | undefined {
    return this.#slots.isLimited ? this.#slots.nextInQueue(this.#isPaused) : undefined;
  }

  #hasSlot(pending?: PendingRun<Task>): boolean {
    return this.#slots.hasFree && (this.#nextInQueue() ?? pending) === pending;
  }

  /** Makes a due run pending, and takes it through the delay that its task may have. */
  #admit(task: Task, due: DueRun): void {
    const { delay } = task.policies;
    const heldLanes = task.pending?.heldLanes ?? 0;
    const isBlocked = heldLanes > 0 && task.busyLanes + heldLanes >= task.policies.concurrency;
    const older = isBlocked ? [...(task.pending?.all ?? [])] : [];
    const all = [addPending(task, due, delay?.isPerRun ? 1 : due.count)];
    while (delay?.isPerRun && all.length < due.count) all.push(addPending(task, afterFirst(due), 1));
    this.#skipTooLate(older);
    this.reportSkipped(task, 'late', due.missed);
    for (const pending of all) {
      if (!pending.count) continue;
      if (!delay) {
        this.#arrive(pending);
        continue;
      }
      // The delay of a run that was carried over began at its due time, or each restart would put it off again.
      const { carriedDate } = pending.due;
      pending.delay = delay.ms(carriedDate === undefined ? 0 : Math.max(0, this.#parts.clock.wallTime() - carriedDate));
      pending.waitsFor = 'delay';
      pending.cancelDelay = this.#parts.loop.alarms.after(pending.delay, () =>
        this.#reentrancy.change(task, () => this.#arrive(pending)),
      );
    }
  }

  /**
   * A run that waits for a slot, and will be too late before its task is next due, gives its lane to the newer run.
   * The task would else lose both, and have no run waiting when a slot comes free.
   */
  #skipTooLate(runs: PendingRun<Task>[]): void {
    for (const pending of runs) {
      const { task, due, delay, waitsFor, request } = pending;
      if (waitsFor && waitsFor !== 'delay' && !request && task.policies.check(due, delay - task.period) === 'late')
        this.#skip(pending, 'late');
    }
  }

  #arrive(pending: PendingRun<Task>): void {
    pending.waitsFor = undefined;
    // A run with no delay to speak of belongs to its tick, which a pause lets finish.
    if (pending.due.isShare || (pending.delay && this.#isPaused)) this.#waitForLane(pending);
    else this.#advance(pending);
  }

  /** Takes a pending run one step on. Returns `lane` if it is left waiting for one. */
  #advance(pending: PendingRun<Task>): 'lane' | undefined {
    const { task } = pending;
    while (pending.count) {
      const verdict = decide(task, pending.due, this.#hasSlot(pending), pending);
      switch (verdict) {
        case 'confirm':
          if (this.#confirm(pending)) continue;
          return;
        case 'replace':
          this.#replace(pending);
          continue;
        case 'start':
          this.#start(pending);
          return;
        case 'slot':
          if (pending.waitsFor !== 'slot') this.#slots.enqueue(pending);
          return;
        case 'lane':
          if (pending.waitsFor !== 'lane') this.#waitForLane(pending);
          return 'lane';
        default:
          if (verdict === 'overlap' && !pending.request) this.#runner.warnings.onOverlap(task);
          this.#skip(pending, verdict);
      }
    }
  }

  #start(pending: PendingRun<Task>): void {
    const { task, due } = pending;
    pending.take(1);
    this.#runner.start(task, due, pending);
    this.#cancelBeyondLimit(task);
  }

  /** Asks the task's conditions, and returns whether they all agree. */
  #confirm(pending: PendingRun<Task>): boolean {
    const { task } = pending;
    let answer = 'start';
    for (const policy of task.policies.all) {
      if (answer === 'start' && pending.count) answer = policy.confirm?.(task) ?? answer;
    }
    pending.isConfirmed = answer === 'start';
    if (pending.isConfirmed) return true;
    // An endless share rests until the next tick, or it would ask without end.
    if (pending.count) this.#skip(pending, 'condition', pending.count < Infinity ? 1 : Infinity);
    if (answer === 'complete') this.#parts.close(task);
    return false;
  }

  /** Makes room for a run: first at the cost of older ones that wait, then of the oldest in flight. */
  #replace(pending: PendingRun<Task>): void {
    const { task } = pending;
    const older = task.pending?.backlog.find((other) => other !== pending);
    if (older && !pending.waitsFor) this.#skip(older, 'overlap');
    else this.#runner.giveUp(task.activeRuns.reduce((a, b) => (a.number < b.number ? a : b)));
  }

  #cancelBeyondLimit(task: Task): void {
    if (task.runsLeft > 0) return;
    for (const pending of [...(task.pending?.all ?? [])]) {
      if (pending.count === Infinity) pending.take();
      else if (pending.count && !pending.request) this.#skip(pending, 'cancelled');
    }
  }

  /** Puts a run into its task's backlog, and keeps that bounded. */
  #waitForLane(pending: PendingRun<Task>): void {
    const { due, task } = pending;
    const backlog = task.pending?.backlog ?? [];
    pending.waitForLane();
    if (due.isCatchUp) {
      const most = this.#parts.maxCatchUp + 1;
      const overdue = backlog.length > most ? backlog.filter((other) => other.due.isCatchUp) : [];
      if (overdue.length > most) this.#skip(overdue[0] as PendingRun<Task>, 'late');
    } else if (due.isShare) {
      this.#shares.push(pending);
      this.#bursts.restart(task);
      // The share must lapse on the next tick, even if the timer meant to sleep through that.
      this.#parts.loop.review();
    } else {
      // Of the other runs, only the newest waits.
      const older = backlog.find((other) => !other.due.isCatchUp && !other.due.isShare);
      if (older && older !== pending) this.#skip(older, 'overlap');
    }
  }

  #skip(pending: PendingRun<Task>, reason: SkipReason, count?: number): void {
    if (reason === 'late' && pending.waitsFor === 'slot') this.#slots.keepPosition(pending);
    const skipped = pending.take(count);
    // Whoever has requested a run hears that there was no lane, and may take the run elsewhere.
    const isRefused = pending.request && reason === 'overlap';
    if (!isRefused) this.reportSkipped(pending.task, reason, skipped < Infinity ? skipped : 1);
    pending.request?.resolve(isRefused ? 'refused' : reason);
  }
}
