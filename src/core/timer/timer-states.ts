import { StopSignal } from '../ticking/stop-signal.js';
import type { Beginnings } from './beginnings.js';
import type { Lifecycle } from './lifecycle.js';
import type { Parts } from './parts.js';
import { type ShutdownLimits, shutDown } from './shutdown.js';
import type { TaskEntry } from './task-entry.js';
import { checkFitsInterval } from './task-settings.js';

export type TimerStates = ReturnType<typeof createTimerStates>;

/** Takes all layers of a timer through start, pause, stop and reset together. */
export function createTimerStates(parts: Parts, lifecycle: Lifecycle, beginnings: Beginnings) {
  const { settings, tasks, loop, planner, admission, runner, drains, reentrancy, events } = parts;
  const signal = new StopSignal(settings.signal, (): Promise<void> => states.dispose());
  const states = {
    /** What add-ons have still to do in a shutdown, once the runs have ended. */
    shutdownSteps: new Set<() => Promise<void>>(),
    shutdownsUnderWay: 0,
    /** All tasks had completed before the last start, and its first tick is still to come. */
    hasStartedCompleted: false,

    start(): void {
      const calledAt = settings.clock.now();
      const reportCancelled = halt();
      const beginning: TaskEntry[] = [];
      runner.started = 0;
      states.hasStartedCompleted = tasks.hasAnyCompleted && !tasks.hasAwaited;
      loop.start(() => {
        for (const task of tasks.all()) {
          planner.plan(task);
          if (task.settings.lead || task.hasEnded || task.isOverdue) beginning.push(task);
        }
      }, calledAt);
      planner.setRunning(true);
      states.watchSignal();
      beginnings.onStart(beginning, () => {
        reportCancelled();
        events.emit('started');
      });
    },

    pause(): void {
      loop.pause();
      planner.setRunning(false);
      drains.expectNone();
      events.emit('paused');
    },

    resume(): void {
      loop.resume();
      planner.setRunning(true);
      events.emit('resumed');
      if (loop.isStarted) loop.checkCalendar();
      admission.resume();
    },

    stop(): void {
      const { isStarted } = loop;
      if (isStarted) loop.stop();
      // Even a timer that is not started may have manual runs that wait.
      const reportCancelled = halt();
      states.watchSignal();
      reportCancelled();
      runner.stop(runner.active.toArray());
      if (isStarted) events.emit('stopped');
    },

    reset(): void {
      const reportCancelled = halt();
      const removals = [...tasks.all()].map((task) => lifecycle.leave(task));
      tasks.hasAnyCompleted = false;
      loop.reset();
      runner.started = 0;
      states.watchSignal();
      reportCancelled();
      for (const finishRemoval of removals) finishRemoval?.();
      events.emit('reset');
    },

    setInterval(interval: number): void {
      if (interval === settings.interval) return;
      for (const task of tasks.all()) checkFitsInterval(task.id, task.settings, interval);
      loop.setInterval(interval);
      for (const task of tasks.all()) planner.afterTicksMoved(task);
    },

    shutdown(limits: ShutdownLimits): Promise<void> {
      states.shutdownsUnderWay++;
      return shutDown(parts, states, limits).finally(() => states.shutdownsUnderWay--);
    },

    dispose(): Promise<void> {
      return states.shutdown({});
    },

    /** Listens to the option `signal` for as long as there is something to shut down. */
    watchSignal(): void {
      signal.listen(loop.isStarted || runner.active.size > 0);
    },
  };

  /** Empties every queue. Returns what is left to do once the new state is whole. */
  function halt(): () => void {
    const affected: [TaskEntry, number][] = [];
    reentrancy.interrupt();
    planner.setRunning(false);
    for (const task of tasks.all()) {
      const cancelled = lifecycle.withdraw(task);
      if (cancelled || task.isBusy) affected.push([task, cancelled]);
    }
    planner.rewind();
    return () => {
      // An overdue run is not lost if the timer has started again, and makes it up.
      for (const [task, count] of affected) lifecycle.skip(task, 'cancelled', planner.isMakingUp(task) ? 0 : count);
    };
  }

  return states;
}
