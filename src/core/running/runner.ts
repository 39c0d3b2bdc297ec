import type { DueRun } from '../due-run.js';
import { show } from '../input/readers.js';
import { label } from '../input/task-id.js';
import type { Reentrancy } from '../reentrancy.js';
import type { Clock } from '../ticking/clock.js';
import { isThenable } from '../ticking/emitter.js';
import type { EventSender } from '../ticking/events.js';
import { ActiveRun, type RunRequest } from './active-run.js';
import { ActiveRuns } from './active-runs.js';
import type { Outcome, RunControl } from './policy.js';
import { RunRecord } from './run.js';
import type { RunFacts } from './run-events.js';
import { Stopwatch } from './stopwatch.js';
import type { TaskRuns } from './task-runs.js';
import { Warnings } from './warnings.js';
import { callWrap, type Wrap } from './wrap.js';

/** What the runner tells the layer above it. */
export interface RunnerCallbacks<Task> {
  /** A run has outlasted the call of its callback, so it keeps others from starting. */
  onWait(task: Task): void;
  /** A run has freed its lane, and its events are still to come. Returns whether the task needs a follow-up. */
  onEnd(task: Task): boolean;
  /** A run has failed, and no listener has heard of it. */
  onUnheardError(error: unknown, ...prefix: string[]): void;
  /** The timer's option of that name. */
  readonly wrap: Wrap<unknown> | undefined;
}

/** The error for a callback that has failed with `undefined` or the like, which `run.error` would show as a success. */
const standIn = (thrown: unknown, { id }: TaskRuns): Error =>
  new Error(`${label(id)} threw or rejected with ${show(thrown)} in place of an error.`, { cause: thrown });

/** The life of a run, from the call of its callback to its end. Every run takes this way. */
export class Runner<Task extends TaskRuns> implements RunControl {
  readonly active = new ActiveRuns<Task>();
  readonly stopwatch: Stopwatch;
  readonly warnings = new Warnings();
  /** The calls of `wrap` that are still at work, also after their runs. */
  readonly wrapCalls = new Set<Promise<void>>();
  /** How many runs have started since the timer did. */
  started = 0;

  readonly #events: EventSender<RunFacts>;
  readonly #reentrancy: Reentrancy<Task>;
  readonly #callbacks: RunnerCallbacks<Task>;
  /** Whether the timer has a listener for the start of runs, and for their end. Asking for each run would cost too much. */
  #isStartHeard = false;
  #isEndHeard = false;
  #lastAttemptId = 0;
  #spare: ActiveRun<Task> | undefined;

  constructor(
    clock: Clock,
    events: EventSender<RunFacts>,
    reentrancy: Reentrancy<Task>,
    callbacks: RunnerCallbacks<Task>,
  ) {
    this.#events = events;
    this.#reentrancy = reentrancy;
    this.#callbacks = callbacks;
    this.stopwatch = new Stopwatch(clock);
  }

  onListenersChange(): void {
    this.#isStartHeard = this.#events.isHeard('task');
    this.#isEndHeard = this.#events.isHeard('taskEnd');
  }

  /**
   * `pending`: the run has not come straight from its turn. Returns whether the run was bare: it ended as its callback
   * returned, and nobody has looked at it.
   */
  start(task: Task, due: DueRun, pending?: { request: RunRequest | undefined }): boolean {
    const { stopwatch } = this;
    const { callback } = task;
    if (pending || stopwatch.holdsFor !== due) stopwatch.readWithDate();
    const run = this.#spare ?? new ActiveRun<Task>();
    this.#spare = undefined;
    run.begin(task, due, stopwatch);
    task.takeLane(run);
    this.active.add(run);
    this.started++;
    run.request = pending?.request;
    if (run.request || this.#isStartHeard || task.listeners) this.#announce(run);
    // An add-on may have given the run up by now, or be holding its first attempt back.
    if (run.phase === 'calling') this.#attempt(run, callback, run.policies.takesDone);
    if (run.phase !== 'ended') this.#watch(run);
    const isBare = run.phase === 'ended' && !run.needsRecord && !run.policies.takesDone;
    if (run.release()) this.#spare = run;
    return isBare;
  }

  attemptAgain(run: ActiveRun<Task>): void {
    RunRecord.beginNextAttempt(run.record);
    this.attemptNow(run);
  }

  /** Makes an attempt that has had to wait. */
  attemptNow(run: ActiveRun<Task>): void {
    run.phase = 'calling';
    run.attemptStart = this.stopwatch.read();
    run.task.makeNewest(run);
    this.#reentrancy.change(run.task, () => {
      this.#attempt(run, run.task.callback, run.task.policies.takesDone);
      if (run.phase !== 'ended') this.#watch(run);
    });
  }

  giveUpAttempt(run: ActiveRun<Task>, error: Error): void {
    run.wrapped?.reject(error);
    this.#failAttempt(run, error, () => run.abort(error));
  }

  fail(run: ActiveRun<Task>, error: unknown): void {
    RunRecord.cutShort(run.record);
    this.#end(run, 'failed', error);
  }

  /** Aborts a run and ends it there and then. What its callback does later is ignored. */
  giveUp(run: ActiveRun<Task>): void {
    if (run.phase === 'betweenAttempts') this.stop([run]);
    this.endAsAborted(run);
  }

  /** The same, but even a run that waits for a retry ends as aborted, and not with its last error. */
  endAsAborted(run: ActiveRun<Task>): void {
    this.#end(run, 'aborted', undefined, () => {
      RunRecord.cutShort(run.record);
      this.stop([run]);
      run.abort();
      run.wrapped?.reject(run.record.signal.reason);
    });
  }

  /** Lets runs finish what they are doing, but nothing new begin for them. */
  stop(runs: ActiveRun<Task>[]): void {
    for (const run of runs) {
      if (run.isStopped) continue;
      run.isStopped = true;
      for (const policy of run.policies.all) policy.onStop?.(run);
    }
  }

  /** Asks runs to stop. They end when their callbacks do. */
  abort(runs: ActiveRun<Task>[]): void {
    this.stop(runs);
    for (const run of runs) if (run.phase !== 'ended') run.abort();
  }

  #announce(run: ActiveRun<Task>): void {
    const signal = run.request?.signal;
    if (signal?.aborted) this.abort([run]);
    else signal?.addEventListener('abort', () => this.abort([run]));
    this.#events.emit('task', { run: run.record }, run.task);
    // A listener may have started a newer run, but the callback must find its own.
    run.task.makeNewest(run);
  }

  #attempt(run: ActiveRun<Task>, callback: Task['callback'], takesDone: boolean): void {
    run.attemptId = ++this.#lastAttemptId;
    if (this.#callbacks.wrap) this.#callWrapped(this.#callbacks.wrap, run, callback, takesDone);
    else this.#call(run, callback, takesDone);
  }

  #callWrapped(wrap: Wrap<unknown>, run: ActiveRun<Task>, callback: Task['callback'], takesDone: boolean): void {
    const begin = (): void => {
      run.task.makeNewest(run);
      this.#reentrancy.change(run.task, () => this.#call(run, callback, takesDone));
    };
    const fail = (error: unknown): void => this.#reject(run, run.attemptId, error);
    const call = callWrap(wrap, run, this.#events, { begin, fail }).finally(() => this.wrapCalls.delete(call));
    this.wrapCalls.add(call);
  }

  /** Calls the callback, and ends the attempt with what that throws, returns, promises or passes to `done`. */
  #call(run: ActiveRun<Task>, callback: Task['callback'], takesDone: boolean): void {
    const { task, due, number, attemptId: id } = run;
    const done = (error?: unknown, result?: unknown): void => {
      if (!takesDone && error) this.warnings.onUndeclared(task);
      if (!takesDone && error && !run.isUnderWay(id)) this.#failLate(task, number, due, error);
      else if (error) this.#reject(run, id, error);
      else if (takesDone) this.#resolve(run, id, result);
    };
    try {
      const result = callback.call(task.task, task.task, done);
      if (isThenable(result)) this.#await(run, id, result, takesDone);
      else if (!takesDone) this.#resolve(run, id, result);
    } catch (error) {
      this.#reject(run, id, error);
    }
  }

  #await(run: ActiveRun<Task>, id: number, promise: PromiseLike<unknown>, takesDone: boolean): void {
    promise.then(
      (result) => {
        if (!takesDone) this.#resolve(run, id, result);
        else if (run.isUnderWay(id)) run.phase = 'lacksDone';
      },
      (error) => this.#reject(run, id, error),
    );
  }

  /** Sets the deadlines of a run that goes on. Those of a run that ends at once could never expire. */
  #watch(run: ActiveRun<Task>): void {
    if (!run.hasWaited) this.#callbacks.onWait(run.task);
    for (const policy of run.policies.all) {
      run.runDeadline ??= policy.watchRun?.(run);
      if (run.phase !== 'betweenAttempts') run.attemptDeadline ??= policy.watchAttempt?.(run);
    }
    run.hasWaited = true;
  }

  /** Only the first end of an attempt counts, be that this or `#reject`. */
  #resolve(run: ActiveRun<Task>, id: number, result: unknown): void {
    if (!run.isUnderWay(id)) return;
    run.wrapped?.resolve(result);
    this.#end(run, run.isAborted ? 'aborted' : 'succeeded', result);
  }

  #reject(run: ActiveRun<Task>, id: number, thrown: unknown): void {
    if (!run.isUnderWay(id)) return;
    const error = thrown || standIn(thrown, run.task);
    run.wrapped?.reject(error);
    if (RunRecord.isAbort(run.record, error)) this.#end(run, 'aborted', undefined);
    else this.#failAttempt(run, error);
  }

  #failAttempt(run: ActiveRun<Task>, error: unknown, abort?: () => void): void {
    const taker = run.policies.all.find((policy) => policy.takeFailure);
    if (!taker) {
      this.#end(run, 'failed', error, abort);
      return;
    }
    this.#reentrancy.change(run.task, () => {
      run.phase = 'betweenAttempts';
      run.attemptDeadline?.cancel();
      run.attemptDeadline = undefined;
      abort?.();
      const isTaken = run.phase === 'betweenAttempts' && taker.takeFailure?.(run, error);
      if (!isTaken) this.#end(run, 'failed', error);
    });
  }

  /** A wrapper such as `(...args) => work(...args)` hides that a callback takes `done`, so its run may be over by now. */
  #failLate(task: Task, number: number, due: DueRun, error: unknown): void {
    const newest = task.newestRun;
    const record = newest?.number === number ? newest : new RunRecord(number, due, 0, due.scheduledAt);
    if (record.error !== undefined || RunRecord.isAbort(record, error)) return;
    record.error = error;
    task.count('failures', 1);
    this.#reportFailure(task, record);
  }

  /** `value` is the run's error if it has failed, and else its result. `abort` is called once the lane is free. */
  #end(run: ActiveRun<Task>, outcome: Outcome, value: unknown, abort?: () => void): void {
    const { task } = run;
    if (run.phase === 'ended') return;
    run.phase = 'ended';
    const now = this.stopwatch.read();
    this.active.delete(run);
    task.freeLane(run.lane);
    run.runDeadline?.cancel();
    run.attemptDeadline?.cancel();
    const hasFailed = outcome === 'failed';
    if (hasFailed) {
      run.record.error = value;
      task.count('failures', 1);
    }
    const isAnnounced =
      this.#isEndHeard ||
      !!task.listeners ||
      hasFailed ||
      !!abort ||
      !!run.request ||
      task.policies.watchesEnds ||
      run.policies.watchesEnds;
    task.rememberEnd(run, now, hasFailed ? undefined : value, isAnnounced);
    const needsFollowUp = this.#callbacks.onEnd(task);
    if (isAnnounced) this.#announceEnd(run, outcome, needsFollowUp, abort);
    else if (needsFollowUp) this.#reentrancy.change(task);
  }

  #announceEnd(run: ActiveRun<Task>, outcome: Outcome, needsFollowUp: boolean, abort?: () => void): void {
    const { task, record } = run;
    const { now } = this.stopwatch;
    this.#reentrancy.enter();
    try {
      abort?.();
      for (const policy of task.policies.all) policy.onOutcome?.(task, outcome, now);
      for (const policy of run.policies.all) policy.onEnd?.(run, now);
      if (outcome === 'failed') this.#reportFailure(task, record);
      this.#events.emit('taskEnd', { run: record }, task);
      run.request?.resolve(record);
      if (needsFollowUp) this.#reentrancy.change(task);
    } finally {
      this.#reentrancy.leave();
    }
  }

  #reportFailure(task: Task, run: RunRecord): void {
    // As in tasktimer, the task is the `source` of this one event.
    const facts = { run, error: run.error as Error, source: task.task };
    if (this.#events.emit('taskError', facts, task)) return;
    this.#callbacks.onUnheardError(run.error, '%s failed:', label(task.id));
  }
}
