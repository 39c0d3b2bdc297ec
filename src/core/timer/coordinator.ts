import { type DueRun, dueRun } from '../due-run.js';
import { Reentrancy } from '../reentrancy.js';
import type { RunRequest } from '../running/active-run.js';
import { Admission } from '../running/admission.js';
import { Deadlines } from '../running/deadlines.js';
import { Drains } from '../running/drains.js';
import type { Run } from '../running/run.js';
import type { SkipReason } from '../running/run-events.js';
import { Runner } from '../running/runner.js';
import { type ShutdownLimits, shutDown } from '../running/shutdown.js';
import { Slots } from '../running/slots.js';
import { cadenceOf } from '../scheduling/cadences.js';
import { CORRECTION } from '../scheduling/count-times.js';
import { dueDateOf, type Forecast, forecast } from '../scheduling/forecast.js';
import { Planner } from '../scheduling/planner.js';
import { Timeline } from '../scheduling/timeline.js';
import { withoutAsyncContext } from '../ticking/async-context.js';
import type { TickerCore } from '../ticking/base-ticker.js';
import type { Emitter } from '../ticking/emitter.js';
import { Events } from '../ticking/events.js';
import { StopSignal } from '../ticking/stop-signal.js';
import { EPSILON } from '../ticking/tick-grid.js';
import { TickLoop } from '../ticking/tick-loop.js';
import { createDraw } from './draw.js';
import { Lifecycle, type Progress } from './lifecycle.js';
import { SharedSettings } from './shared-settings.js';
import type { TaskEntry, TaskOwner } from './task-entry.js';
import { TaskList } from './task-list.js';
import { checkFitsInterval } from './task-settings.js';
import type { TimerSettings } from './timer-options.js';

/**
 * Wires the layers of one timer together, and is the only one to pass news from one to another.
 *
 * How a tick reaches a callback: the tick loop calls `#onTick`, which has the planner give the due tasks their turns.
 * The planner tells `#onDue` of each, which offers the run to admission. That has the runner call the callback.
 * When the run ends, the runner tells `#onRunEnd`, and whatever else follows from it is done in `#followUp`.
 */
export class Coordinator implements TickerCore {
  readonly name = 'TaskTimer';
  readonly settings: TimerSettings;
  readonly events: Events;
  readonly loop: TickLoop;
  readonly tasks = new TaskList();
  /** What add-ons have still to do in a shutdown, once the runs have ended. */
  readonly shutdownSteps = new Set<() => Promise<void>>();

  readonly #reentrancy = new Reentrancy<TaskEntry>(
    (task) => this.#followUp(task),
    () => this.#onSettled(),
  );
  readonly #timeline: Timeline;
  readonly #planner: Planner<TaskEntry>;
  readonly #runner: Runner<TaskEntry>;
  readonly #slots: Slots<TaskEntry>;
  readonly #admission: Admission<TaskEntry>;
  readonly #drains: Drains<TaskEntry>;
  readonly #lifecycle: Lifecycle;
  readonly #owner: TaskOwner;
  readonly #signal: StopSignal;

  constructor(timer: Emitter, settings: TimerSettings) {
    const { clock, maxCatchUp } = settings;
    const reentrancy = this.#reentrancy;
    const events = new Events(timer, settings.rethrow, () => {
      runner.onListenersChange();
      loop.onListenersChange();
    });
    const draw = createDraw(settings.random, (error) => events.reportErrorSoon(error));
    const loop: TickLoop = new TickLoop(settings, events, {
      nextTick: () => (admission.hasShares ? 0 : planner.firstTick),
      onTick: (emitTick) => this.#onTick(emitTick),
      onWake: () => planner.serveBetweenTicks(),
      onCalendarMove: (by) => this.#onCalendarMove(by),
    });
    const { alarms } = loop;

    this.#timeline = new Timeline(loop, settings, draw);
    const planner: Planner<TaskEntry> = new Planner(loop, this.#timeline, {
      onDue: (task, due) => this.#onDue(task, due),
      onWindowClosed: (task, limit) => this.#lifecycle.close(task, { isFinal: false, limit }),
      onRunOut: (task) => reentrancy.change(task),
      onError: (error, task) => events.reportErrorSoon(error, task),
      turnOrder: (count) => slots.turnOrder(count),
    });

    const runner: Runner<TaskEntry> = new Runner(clock, events, reentrancy, {
      onWait: (task) => slots.noteUse(task),
      onEnd: (task) => this.#onRunEnd(task),
      onUnheardError(error, ...prefix) {
        if (settings.rethrow || !settings.silentErrors) events.leaveUnhandled(error, ...prefix);
      },
    });
    const slots: Slots<TaskEntry> = new Slots(settings.concurrency, runner.active);
    const admission: Admission<TaskEntry> = new Admission({
      ...{ runner, slots, reentrancy, events, clock, alarms, maxCatchUp },
      // A pause lets the current tick finish.
      isPaused: () => loop.state === 'paused' && !loop.isInTick,
      onShare: () => loop.review(),
      onComplete: (task) => this.#lifecycle.close(task, { isFinal: false }),
    });

    const owner: TaskOwner = {
      settings,
      update: (task, definition, mode) => this.#lifecycle.update(task, definition, mode),
      complete: (task) => this.#lifecycle.close(task, { isFinal: true }),
      runNow: (task, force) => this.#runNow(task, force),
      forecast: (task, count, inPause) => this.#forecast(task, count, inPause),
    };
    const sharedSettings = new SharedSettings({
      clock,
      alarms,
      events,
      draw,
      runs: runner,
      deadlines: new Deadlines(alarms),
    });
    this.#lifecycle = new Lifecycle({
      ...{ owner, tasks: this.tasks, planner, admission, runner, sharedSettings, reentrancy, events },
      onAllCompleted: () => this.#onAllCompleted(),
    });

    this.settings = settings;
    this.events = events;
    this.loop = loop;
    this.#planner = planner;
    this.#runner = runner;
    this.#slots = slots;
    this.#admission = admission;
    this.#owner = owner;
    this.#drains = new Drains(runner.active);
    this.#signal = new StopSignal(settings.signal, () => this.dispose());
  }

  // The story of a tick.

  #onTick(emitTick: () => void): void {
    const { last } = this.loop.grid;
    this.#reentrancy.untilInterrupted([
      emitTick,
      () => this.#admission.lapseShares(),
      // A run that is due at the very end of a duration still happens.
      () => this.#planner.serveEnds(last - EPSILON),
      () => this.#planner.serveTick(),
      () => this.#planner.serveEnds(last + EPSILON),
    ]);
  }

  #onDue(task: TaskEntry, due: DueRun): void {
    if (task.isOwedRuns) {
      this.#admission.offer(task, due);
    } else if (task.controller) {
      task.controller.onDue();
      this.#runner.stopwatch.forget();
    }
  }

  /** Returns whether `#followUp` has anything to do. */
  #onRunEnd(task: TaskEntry): boolean {
    const { cadence } = task;
    this.#planner.afterRun(task);
    // Without a cadence, the task has completed or left, or the timer has stopped.
    const concernsTask = !cadence || !!cadence.reinstate || !!task.pending || task.hasEnded;
    return concernsTask || this.#slots.isLimited || this.#drains.isAwaited;
  }

  /** Something has happened to a task, so runs that wait may start now, or the task may complete. */
  #followUp(task: TaskEntry): void {
    this.#admission.serveQueue();
    // A listener may have moved the task to another timer.
    if (task.owner === this.#owner) {
      this.#admission.serveBacklog(task);
      this.#lifecycle.settle(task);
    }
    this.#admission.serveQueue();
    this.#drains.checkTask(task);
    this.tasks.forgetIfLeft(task);
  }

  #onSettled(): void {
    this.#drains.checkOthers();
    this.#watchSignal();
  }

  #onAllCompleted(): void {
    this.#reentrancy.untilInterrupted([
      () => this.events.emit('completed'),
      () => this.settings.stopOnCompleted && !this.tasks.hasAwaited && this.stop(),
    ]);
  }

  #onCalendarMove(by: number): void {
    if (by < -CORRECTION) for (const task of this.tasks.all()) this.#planner.startDatesOver(task);
  }

  // The states of the timer.

  start(): void {
    const calledAt = this.settings.clock.now();
    const reportCancelled = this.#halt();
    const beginning: TaskEntry[] = [];
    this.#runner.started = 0;
    this.loop.start(() => {
      for (const task of this.tasks.all()) {
        task.addedOnTick = 0;
        this.#planner.plan(task);
        if (task.settings.lead || task.hasEnded) beginning.push(task);
      }
    }, calledAt);
    this.#planner.setRunning(true);
    this.#watchSignal();
    this.#begin(beginning, { isRunning: true }, () => {
      reportCancelled();
      this.events.emit('started');
    });
  }

  pause(): void {
    this.loop.pause();
    this.#planner.setRunning(false);
    this.events.emit('paused');
  }

  resume(): void {
    this.loop.resume();
    this.#planner.setRunning(true);
    this.events.emit('resumed');
    if (this.loop.isStarted) this.loop.checkCalendar();
    this.#admission.resume();
  }

  stop(): void {
    const { isStarted } = this.loop;
    if (isStarted) this.loop.stop();
    // Even a timer that is not started may have manual runs that wait.
    const reportCancelled = this.#halt();
    this.#watchSignal();
    reportCancelled();
    this.#runner.stop(this.#runner.active.toArray());
    if (isStarted) this.events.emit('stopped');
  }

  reset(): void {
    const reportCancelled = this.#halt();
    const leavings = [...this.tasks.all()].map((task) => this.#lifecycle.leave(task));
    this.loop.reset();
    this.#runner.started = 0;
    this.#watchSignal();
    reportCancelled();
    for (const finishLeaving of leavings) finishLeaving?.();
    this.events.emit('reset');
  }

  setInterval(interval: number): void {
    if (interval === this.settings.interval) return;
    if (interval > this.settings.interval) {
      for (const { id, settings } of this.tasks.all()) checkFitsInterval(id, settings, interval);
    }
    this.loop.setInterval(interval);
    for (const task of this.tasks.all()) this.#planner.afterTicksMoved(task);
  }

  shutdown(limits: ShutdownLimits): Promise<void> {
    const parts = { runner: this.#runner, drains: this.#drains, clock: this.settings.clock, alarms: this.loop.alarms };
    return shutDown({ ...parts, stop: () => this.stop(), steps: this.shutdownSteps }, limits);
  }

  dispose(): Promise<void> {
    return this.shutdown({});
  }

  /** Empties every queue. Returns what is left to do once the new state is whole. */
  #halt(): () => void {
    const affected: [TaskEntry, number][] = [];
    this.#reentrancy.interrupt();
    this.#planner.setRunning(false);
    for (const task of this.tasks.all()) {
      const cancelled = this.#lifecycle.withdraw(task);
      if (cancelled || task.isBusy) affected.push([task, cancelled]);
    }
    this.#planner.rewind();
    return () => {
      for (const [task, count] of affected) this.skip(task, 'cancelled', count);
    };
  }

  #watchSignal(): void {
    this.#signal.listen(this.loop.isStarted || this.#runner.active.size > 0);
  }

  // What users and add-ons ask of its tasks.

  /** How many runs have started since the timer did. */
  get runCount(): number {
    return this.#runner.started;
  }

  /** Adds all of the tasks or, if it throws, none. `onAccepted` is called before any listener. */
  add(tasks: TaskEntry[], onAccepted: () => void): void {
    this.tasks.checkNew(tasks, this.#owner);
    onAccepted();
    for (const task of tasks) this.#lifecycle.join(task);
    const announce = (task: TaskEntry) => this.events.emit('taskAdded', undefined, task);
    this.#begin(tasks, { isRunning: this.loop.state === 'running', announce });
  }

  remove(task: TaskEntry): void {
    this.#lifecycle.remove(task);
  }

  drain(task?: TaskEntry): Promise<void> {
    return task ? this.#drains.of(task) : this.#drains.all();
  }

  /** Asks for a run outside the task's cadence. */
  request(task: TaskEntry, facts: Partial<DueRun>, request: RunRequest): void {
    const scheduledAt = facts.scheduledAt ?? this.settings.clock.wallTime();
    const due = facts.scheduledAt === undefined ? this.#dueNow(facts) : this.#timeline.dueOnDate(scheduledAt, facts);
    this.#admission.request(task, { ...due, isRequested: true }, request);
  }

  skip(task: TaskEntry, reason: SkipReason, count: number): void {
    this.#reentrancy.change(task, () => this.#admission.reportSkipped(task, reason, count));
  }

  progressOf(task: TaskEntry): Progress {
    const cadence = this.loop.isStarted && !task.hasEnded ? this.#planner.foresee(task) : undefined;
    const dueAt = cadence && dueDateOf(cadence, this.#timeline);
    return { dueAt, runs: task.runs, completed: task.hasEnded };
  }

  restore(task: TaskEntry, progress: Progress): void {
    this.#lifecycle.restore(task, progress);
    // Else that is left to the start, so that the timer's `completed` comes while it runs.
    if (this.loop.isStarted) this.#reentrancy.change(task);
  }

  /**
   * Does what is due the moment that tasks are planned: their `lead` runs, or the completion of those that have ended.
   * Listeners hear of all tasks first through `announceAll`, or of each through `announce`.
   */
  #begin(
    tasks: TaskEntry[],
    { isRunning, announce }: { isRunning: boolean; announce?: (task: TaskEntry) => void },
    announceAll?: () => void,
  ): void {
    const isCurrent = this.#reentrancy.mark();
    announceAll?.();
    for (const task of tasks) {
      const hadEnded = task.hasEnded;
      announce?.(task);
      // A listener may have removed the task, or started the timer over and with that the task.
      if (!task.isInTimer || task.owner !== this.#owner) continue;
      if (isRunning && task.settings.lead && (isCurrent() || this.loop.state === 'stopped')) this.#offerLead(task);
      // What an add-on restores on an idle timer is left to the start.
      if (isCurrent() && (this.loop.isStarted ? task.hasEnded : hadEnded)) this.#reentrancy.change(task);
    }
  }

  #offerLead(task: TaskEntry): void {
    const { startDate = -Infinity, stopDate = Infinity } = task.settings;
    const due = this.#dueNow({ reason: 'lead' });
    // An overdue run is about to start anyway.
    if (task.hasEnded || task.cadence?.isOverdue || due.scheduledAt < startDate || due.scheduledAt >= stopDate) return;
    if (this.loop.state === 'running') withoutAsyncContext(() => this.#onDue(task, due));
    else if (task.isOwedRuns && this.loop.state === 'paused') this.#admission.offerOnResume(task, due);
    else if (task.isOwedRuns) this.skip(task, 'cancelled', 1);
  }

  #runNow(task: TaskEntry, force: boolean): Promise<Run | null> {
    return new Promise((resolve) => {
      if (force || (task.policies.isEnabled && !task.controller)) {
        this.request(
          task,
          { reason: 'manual' },
          { force, resolve: (run) => resolve(typeof run === 'string' ? null : run) },
        );
        return;
      }
      if (task.controller) this.events.reportError(task.controller.refusal('runNow() without force'), task);
      resolve(null);
    });
  }

  #forecast(task: TaskEntry, count: number, inPause: boolean): Forecast[] {
    const { state } = this.loop;
    const [{ followsCalendar }] = cadenceOf(task.settings);
    const isKnown = followsCalendar ? state !== 'stopped' : state === 'running' || (inPause && state === 'paused');
    const most = Math.min(count, task.runsLeft);
    if (!isKnown || !most || !task.isInTimer || !task.policies.isEnabled || task.hasEnded) return [];
    const cadence = this.#planner.foresee(task);
    // Its next run depends on the end of this one.
    if (cadence.afterRun && task.isBusy) return [];
    return forecast(cadence, this.#timeline, most, {
      rest: task.policies.restsUntil - this.settings.clock.now(),
      stopDate: task.settings.stopDate ?? Infinity,
      endsAt: this.#planner.endOf(task),
    });
  }

  #dueNow(facts: Partial<DueRun>): DueRun {
    const { clock } = this.settings;
    return dueRun(clock.wallTime(), clock.now(), facts);
  }
}
