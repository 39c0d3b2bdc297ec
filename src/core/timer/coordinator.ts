import type { DueRun } from '../due-run.js';
import { Reentrancy } from '../reentrancy.js';
import { Admission } from '../running/admission.js';
import { Deadlines } from '../running/deadlines.js';
import { Drains } from '../running/drains.js';
import { Runner } from '../running/runner.js';
import { Slots } from '../running/slots.js';
import { CORRECTION } from '../scheduling/count-times.js';
import { Planner } from '../scheduling/planner.js';
import { Timeline } from '../scheduling/timeline.js';
import type { TickerCore } from '../ticking/base-ticker.js';
import type { Emitter } from '../ticking/emitter.js';
import { Events } from '../ticking/events.js';
import { EPSILON } from '../ticking/tick-grid.js';
import { TickLoop } from '../ticking/tick-loop.js';
import { Beginnings } from './beginnings.js';
import { createDraw } from './draw.js';
import { Lifecycle } from './lifecycle.js';
import { NextRuns } from './next-runs.js';
import { Requests } from './requests.js';
import { SharedSettings } from './shared-settings.js';
import type { TaskEntry, TaskOwner } from './task-entry.js';
import { TaskList } from './task-list.js';
import type { TimerSettings } from './timer-options.js';
import { TimerStates } from './timer-states.js';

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
  readonly states: TimerStates;
  readonly tasks = new TaskList();
  readonly beginnings: Beginnings;
  readonly lifecycle: Lifecycle;
  readonly requests: Requests;
  readonly nextRuns: NextRuns;
  readonly runner: Runner<TaskEntry>;
  readonly drains: Drains<TaskEntry>;

  readonly #reentrancy: Reentrancy<TaskEntry>;
  readonly #planner: Planner<TaskEntry>;
  readonly #slots: Slots<TaskEntry>;
  readonly #admission: Admission<TaskEntry>;
  readonly #owner: TaskOwner;

  constructor(timer: Emitter, settings: TimerSettings) {
    const { clock, maxCatchUp } = settings;
    const { tasks } = this;
    const onDue = (task: TaskEntry, due: DueRun): void => this.#onDue(task, due);
    const reentrancy = new Reentrancy<TaskEntry>(
      (task) => this.#followUp(task),
      () => this.#onSettled(),
    );

    // Ticking.
    const events = new Events(timer, settings.rethrow, () => {
      runner.onListenersChange();
      loop.onListenersChange();
    });
    const loop: TickLoop = new TickLoop(settings, events, {
      nextTick: () => (admission.hasShares ? 0 : planner.firstTick),
      onTick: (emitTick) => this.#onTick(emitTick),
      onWake: () => planner.serveBetweenTicks(),
      onCalendarMove: (by) => this.#onCalendarMove(by),
    });
    const { alarms } = loop;

    // Scheduling.
    const draw = createDraw(settings.random, (error) => events.reportErrorSoon(error));
    const timeline = new Timeline(loop, settings, draw);
    const planner: Planner<TaskEntry> = new Planner(loop, timeline, {
      onDue,
      onWindowClosed: (task, limit) => lifecycle.close(task, { isFinal: false, limit }),
      onRunOut: (task) => reentrancy.change(task),
      onError: (error, task) => events.reportErrorSoon(error, task),
      turnOrder: (count) => slots.turnOrder(count),
    });

    // Running.
    const runner: Runner<TaskEntry> = new Runner(clock, events, reentrancy, {
      onWait: (task) => slots.noteUse(task),
      onEnd: (task) => this.#onRunEnd(task),
      onUnheardError(error, ...prefix) {
        if (settings.rethrow || !settings.silentErrors) events.leaveUnhandled(error, ...prefix);
      },
    });
    const slots: Slots<TaskEntry> = new Slots(settings.concurrency, runner.active);
    const drains = new Drains<TaskEntry>(runner.active);
    const admission: Admission<TaskEntry> = new Admission(
      { runner, slots, reentrancy, events, clock, alarms, maxCatchUp },
      {
        // A pause lets the current tick finish.
        isPaused: () => loop.state === 'paused' && !loop.isInTick,
        onShare: () => loop.review(),
        onComplete: (task) => lifecycle.close(task, { isFinal: false }),
      },
    );
    const deadlines = new Deadlines(alarms);
    const sharedSettings = new SharedSettings({ clock, alarms, deadlines, events, draw, runs: runner });

    // What users ask of the timer and its tasks.
    const owner: TaskOwner = {
      settings,
      update: (task, definition, mode) => lifecycle.update(task, definition, mode),
      complete: (task) => lifecycle.close(task, { isFinal: true }),
      runNow: (task, force) => this.requests.runNow(task, force),
      abortIfStopped(run) {
        if (loop.state === 'stopped') runner.abort(runner.active.toArray().filter(({ record }) => record === run));
        return run.aborted;
      },
      forecast: (task, count, inPause) => this.nextRuns.forecast(task, count, inPause),
    };
    const lifecycle: Lifecycle = new Lifecycle(
      { owner, tasks, planner, admission, runner, sharedSettings, reentrancy, events },
      () => this.#onAllCompleted(),
    );
    const beginnings = new Beginnings({ owner, tasks, loop, lifecycle, admission, reentrancy, events }, onDue);
    this.states = new TimerStates({
      settings,
      tasks,
      loop,
      planner,
      admission,
      runner,
      drains,
      lifecycle,
      beginnings,
      reentrancy,
      events,
    });
    this.requests = new Requests(admission, timeline, events);
    this.nextRuns = new NextRuns(loop, planner, timeline);

    this.settings = settings;
    this.events = events;
    this.loop = loop;
    this.beginnings = beginnings;
    this.lifecycle = lifecycle;
    this.runner = runner;
    this.drains = drains;
    this.#reentrancy = reentrancy;
    this.#planner = planner;
    this.#slots = slots;
    this.#admission = admission;
    this.#owner = owner;
  }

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
    } else if (due.isSingle && !task.policies.isEnabled) {
      this.#planner.putBack(task);
    } else if (task.controller) {
      task.controller.onDue();
      this.runner.stopwatch.forget();
    }
  }

  /** Returns whether `#followUp` has anything to do. */
  #onRunEnd(task: TaskEntry): boolean {
    const goesOn = this.#planner.afterRun(task);
    const concernsTask = !goesOn || !!task.pending || task.runsLeft <= 0;
    return concernsTask || this.#slots.isLimited || this.drains.isAwaited;
  }

  /** Something has happened to a task, so runs that wait may start now, or the task may complete. */
  #followUp(task: TaskEntry): void {
    this.#admission.serveQueue();
    // A listener may have moved the task to another timer.
    if (task.owner === this.#owner) {
      this.#admission.serveBacklog(task);
      this.lifecycle.settle(task);
    }
    this.#admission.serveQueue();
    this.drains.checkTask(task);
    this.tasks.forgetIfLeft(task);
  }

  #onSettled(): void {
    this.drains.checkOthers();
    this.states.watchSignal();
  }

  #onAllCompleted(): void {
    this.#reentrancy.untilInterrupted([
      () => this.events.emit('completed'),
      () => this.settings.stopOnCompleted && !this.tasks.hasAwaited && this.states.stop(),
    ]);
  }

  #onCalendarMove(by: number): void {
    if (by < -CORRECTION) for (const task of this.tasks.all()) this.#planner.afterCalendarCorrected(task);
  }
}
