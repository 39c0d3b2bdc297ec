import { type ShutdownLimits, shutDown } from '../running/shutdown.js';
import type { States } from '../ticking/base-ticker.js';
import { StopSignal } from '../ticking/stop-signal.js';
import type { Beginnings } from './beginnings.js';
import type { Lifecycle } from './lifecycle.js';
import type { Parts } from './parts.js';
import type { TaskEntry } from './task-entry.js';
import { checkFitsInterval } from './task-settings.js';

type StateParts = Parts & { lifecycle: Lifecycle; beginnings: Beginnings };

/** Takes all layers of a timer through start, pause, stop and reset together. */
export class TimerStates implements States {
  /** What add-ons have still to do in a shutdown, once the runs have ended. */
  readonly shutdownSteps = new Set<() => Promise<void>>();
  /** All tasks had completed before the last start, and its first tick is still to come. */
  hasStartedCompleted = false;
  readonly #parts: StateParts;
  readonly #signal: StopSignal;
  #shutdownsUnderWay = 0;

  constructor(parts: StateParts) {
    this.#parts = parts;
    this.#signal = new StopSignal(parts.settings.signal, () => this.dispose());
  }

  get isShuttingDown(): boolean {
    return this.#shutdownsUnderWay > 0;
  }

  start(): void {
    const { settings, tasks, loop, planner, runner, beginnings, events } = this.#parts;
    const calledAt = settings.clock.now();
    const reportCancelled = this.#halt();
    const beginning: TaskEntry[] = [];
    runner.started = 0;
    this.hasStartedCompleted = tasks.hasAnyCompleted && !tasks.hasAwaited;
    loop.start(() => {
      for (const task of tasks.all()) {
        planner.plan(task);
        if (task.settings.lead || task.hasEnded || task.isOverdue) beginning.push(task);
      }
    }, calledAt);
    planner.setRunning(true);
    this.watchSignal();
    beginnings.onStart(beginning, () => {
      reportCancelled();
      events.emit('started');
    });
  }

  pause(): void {
    const { loop, planner, drains, events } = this.#parts;
    loop.pause();
    planner.setRunning(false);
    drains.expectNone();
    events.emit('paused');
  }

  resume(): void {
    const { loop, planner, admission, events } = this.#parts;
    loop.resume();
    planner.setRunning(true);
    events.emit('resumed');
    if (loop.isStarted) loop.checkCalendar();
    admission.resume();
  }

  stop(): void {
    const { loop, runner, events } = this.#parts;
    const { isStarted } = loop;
    if (isStarted) loop.stop();
    // Even a timer that is not started may have manual runs that wait.
    const reportCancelled = this.#halt();
    this.watchSignal();
    reportCancelled();
    runner.stop(runner.active.toArray());
    if (isStarted) events.emit('stopped');
  }

  reset(): void {
    const { tasks, loop, runner, lifecycle, events } = this.#parts;
    const reportCancelled = this.#halt();
    const removals = [...tasks.all()].map((task) => lifecycle.leave(task));
    tasks.hasAnyCompleted = false;
    loop.reset();
    runner.started = 0;
    this.watchSignal();
    reportCancelled();
    for (const finishRemoval of removals) finishRemoval?.();
    events.emit('reset');
  }

  setInterval(interval: number): void {
    const { settings, tasks, loop, planner } = this.#parts;
    if (interval === settings.interval) return;
    for (const task of tasks.all()) checkFitsInterval(task.id, task.settings, interval);
    loop.setInterval(interval);
    for (const task of tasks.all()) planner.afterTicksMoved(task);
  }

  shutdown(limits: ShutdownLimits): Promise<void> {
    const { runner, drains, settings, loop } = this.#parts;
    const stop = (): void => this.stop();
    this.#shutdownsUnderWay++;
    return shutDown(
      { runner, drains, clock: settings.clock, alarms: loop.alarms, stop, steps: this.shutdownSteps },
      limits,
    ).finally(() => this.#shutdownsUnderWay--);
  }

  dispose(): Promise<void> {
    return this.shutdown({});
  }

  /** Listens to the option `signal` for as long as there is something to shut down. */
  watchSignal(): void {
    this.#signal.listen(this.#parts.loop.isStarted || this.#parts.runner.active.size > 0);
  }

  /** Empties every queue. Returns what is left to do once the new state is whole. */
  #halt(): () => void {
    const { tasks, planner, lifecycle, reentrancy } = this.#parts;
    const affected: [TaskEntry, number][] = [];
    reentrancy.interrupt();
    planner.setRunning(false);
    for (const task of tasks.all()) {
      const cancelled = lifecycle.withdraw(task);
      if (cancelled || task.isBusy) affected.push([task, cancelled]);
    }
    planner.rewind();
    return () => {
      for (const [task, count] of affected) {
        // What was carried over is not lost if the timer has started again.
        const isMadeUp = task.isOverdue && planner.carriedDateOf(task) !== undefined;
        lifecycle.skip(task, 'cancelled', isMadeUp ? 0 : count);
      }
    };
  }
}
