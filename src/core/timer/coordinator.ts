import type { DueRun } from '../due-run.js';
import { Reentrancy } from '../reentrancy.js';
import { Admission } from '../running/admission.js';
import { Deadlines } from '../running/deadlines.js';
import { Drains } from '../running/drains.js';
import { Runner } from '../running/runner.js';
import { Slots } from '../running/slots.js';
import { Planner } from '../scheduling/planner.js';
import { Timeline } from '../scheduling/timeline.js';
import type { TickerCore } from '../ticking/base-ticker.js';
import type { Emitter } from '../ticking/emitter.js';
import { Events } from '../ticking/events.js';
import { EPSILON } from '../ticking/tick-grid.js';
import { TickLoop } from '../ticking/tick-loop.js';
import { type Beginnings, createBeginnings } from './beginnings.js';
import { createLifecycle, type Lifecycle } from './lifecycle.js';
import { sharingSettings } from './shared-settings.js';
import type { TaskEntry } from './task-entry.js';
import { TaskList } from './task-list.js';
import type { TimerSettings } from './timer-options.js';
import { createTimerStates, type TimerStates } from './timer-states.js';

/**
 * Wires the layers of one timer together, and passes the news of a tick from one to the next.
 *
 * How a tick reaches a callback: the tick loop calls `#onTick`, which has the planner give the due tasks their turns.
 * The planner tells `#onDue` of each, which offers the run to admission. That has the runner call the callback.
 * When the run ends, the runner tells `#onRunEnd`, and whatever else follows from it is done in `#followUp`.
 */
export class Coordinator implements TickerCore {
  readonly name = 'TaskTimer';
  // The parts that `TaskTimer` and the extension call.
  readonly settings: TimerSettings;
  readonly events: Events;
  readonly loop: TickLoop;
  readonly tasks = new TaskList();
  readonly timeline: Timeline;
  readonly planner: Planner<TaskEntry>;
  readonly admission: Admission<TaskEntry>;
  readonly runner: Runner<TaskEntry>;
  readonly drains: Drains<TaskEntry>;
  readonly lifecycle: Lifecycle;
  readonly beginnings: Beginnings;
  readonly states: TimerStates;
  readonly reentrancy = new Reentrancy<TaskEntry>(
    (task) => this.#followUp(task),
    () => this.#onSettled(),
  );
  readonly #slots: Slots<TaskEntry>;

  constructor(timer: Emitter, settings: TimerSettings) {
    const { clock, maxCatchUp } = settings;
    const { tasks, reentrancy } = this;
    const onDue = (task: TaskEntry, due: DueRun): void => this.#onDue(task, due);
    this.settings = settings;

    // Ticking.
    this.events = new Events(timer, settings.rethrow, () => {
      this.runner.onListenersChange();
      this.loop.onListenersChange();
    });
    this.loop = new TickLoop(settings, this.events, {
      nextTick: () => (this.admission.hasShares || this.states.hasStartedCompleted ? 0 : this.planner.firstTick),
      onTick: (emitTick) => this.#onTick(emitTick),
      onWake: () => this.#onWake(),
      onCalendarMove: (by) => this.planner.afterCalendarMoved(by, tasks.all()),
    });
    const { events, loop } = this;

    // Running.
    this.runner = new Runner(clock, events, reentrancy, {
      wrap: settings.wrap,
      onWait: (task) => this.#slots.noteUse(task),
      onEnd: (task) => this.#onRunEnd(task),
      onUnheardError(error, ...prefix) {
        if (settings.rethrow || !settings.silentErrors) events.leaveUnhandled(error, ...prefix);
      },
    });
    const { runner } = this;
    this.#slots = new Slots(settings.concurrency, runner.active);
    this.drains = new Drains(runner.active, loop.alarms);
    const close = (task: TaskEntry, limit?: number): void => this.lifecycle.close(task, { isFinal: false, limit });
    this.admission = new Admission({ runner, slots: this.#slots, reentrancy, events, loop, clock, maxCatchUp, close });

    // Scheduling.
    this.timeline = new Timeline(loop, settings, events);
    this.planner = new Planner(loop, this.timeline, {
      onDue,
      onWindowClosed: close,
      onRunOut: (task) => reentrancy.change(task),
      turnOrder: (count) => this.#slots.turnOrder(count),
    });

    // What users ask of the timer and its tasks.
    const { alarms } = loop;
    const tools = { clock, alarms, deadlines: new Deadlines(alarms), events, draw: this.timeline.draw, runs: runner };
    this.lifecycle = createLifecycle(this, sharingSettings(tools), () => this.#onAllCompleted());
    this.beginnings = createBeginnings(this, this.lifecycle, onDue);
    this.states = createTimerStates(this, this.lifecycle, this.beginnings);
  }

  #onWake(): void {
    const { warnings, active } = this.runner;
    this.planner.serveBetweenTicks();
    warnings.lookForHangs(active, this.settings.clock.now(), (task) => {
      const range = task.settings.every ?? task.settings.cooldown;
      if (typeof range === 'object') return range.max;
      // A schedule has no fixed period, so the gap between its next two times stands for one.
      const [first, second] = this.lifecycle.forecast(task, 2, false);
      return task.period || (first && second ? second.date - first.date : 0);
    });
  }

  #onTick(emitTick: () => void): void {
    const { last } = this.loop.grid;
    const { hasStartedCompleted } = this.states;
    this.states.hasStartedCompleted = false;
    this.reentrancy.untilInterrupted([
      emitTick,
      () => this.admission.lapseShares(),
      // A run that is due at the very end of a duration still happens.
      () => this.planner.serveEnds(last - EPSILON),
      () => this.planner.serveTick(),
      () => this.planner.serveEnds(last + EPSILON),
      () => hasStartedCompleted && this.#stopIfCompleted(),
    ]);
  }

  #onDue(task: TaskEntry, due: DueRun): void {
    let isBare = false;
    if (task.isOwedRuns) isBare = this.admission.offer(task, due);
    else if (due.isSingle && !task.policies.isEnabled) this.planner.putBack(task);
    else task.controller?.onDue();
    // Any other turn may have taken time since the stopwatch was read.
    const { stopwatch } = this.runner;
    if (!isBare) stopwatch.holdsFor = undefined;
    else if (stopwatch.holdsFor !== due) stopwatch.holdsFor = due;
  }

  /** Returns whether `#followUp` has anything to do. */
  #onRunEnd(task: TaskEntry): boolean {
    const goesOn = this.planner.afterRun(task);
    const concernsTask = !goesOn || !!task.pending || task.runsLeft <= 0;
    return concernsTask || this.#slots.isLimited || this.drains.concerns(task);
  }

  /** Something has happened to a task, so runs that wait may start now, or the task may complete. */
  #followUp(task: TaskEntry): void {
    this.admission.serveQueue();
    // A listener may have moved the task to another timer.
    const isHere = task.owner === this.lifecycle;
    if (isHere) {
      this.admission.serveBacklog(task);
      this.lifecycle.settle(task);
    }
    this.admission.serveQueue();
    this.drains.checkTask(task, { isExpected: isHere && task.awaitsFirstRun });
    this.tasks.forgetIfLeft(task);
  }

  #onSettled(): void {
    this.drains.checkOthers();
    this.states.watchSignal();
  }

  #onAllCompleted(): void {
    this.reentrancy.untilInterrupted([() => this.events.emit('completed'), () => this.#stopIfCompleted()]);
  }

  #stopIfCompleted(): void {
    if (this.settings.stopOnCompleted && !this.tasks.hasAwaited) this.states.stop();
  }
}
