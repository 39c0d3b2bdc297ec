import { type DueRun, dueRun } from '../due-run.js';
import { withoutAsyncContext } from '../ticking/async-context.js';
import type { Lifecycle } from './lifecycle.js';
import type { Parts } from './parts.js';
import type { TaskEntry } from './task-entry.js';

export type Beginnings = ReturnType<typeof createBeginnings>;

/** A task begins when it is added, and when the timer starts. Its `lead` run is due then, or it completes if it has ended. */
export function createBeginnings(
  { settings, tasks, loop, admission, drains, reentrancy, events }: Parts,
  lifecycle: Lifecycle,
  onDue: (task: TaskEntry, due: DueRun) => void,
) {
  const beginnings = {
    /** Adds all of the tasks or, if it throws, none. `onAccepted` is called before any listener. */
    add(added: TaskEntry[], onAccepted: () => void): void {
      tasks.checkNew(added, lifecycle);
      onAccepted();
      for (const task of added) lifecycle.join(task);
      const isCurrent = reentrancy.mark();
      const wasRunning = loop.state === 'running';
      for (const task of added) {
        const hadEnded = task.hasEnded;
        events.emit('taskAdded', undefined, task);
        if (wasRunning) begin(task, isCurrent());
        // What an add-on restores on an idle timer is left to the start.
        if (isCurrent() && (loop.isStarted ? task.hasEnded : hadEnded)) reentrancy.change(task);
      }
    },

    /** The timer has started, and planned these tasks. `announce` tells the listeners so. */
    onStart(planned: TaskEntry[], announce: () => void): void {
      const isCurrent = reentrancy.mark();
      announce();
      for (const task of planned) {
        begin(task, isCurrent());
        if (isCurrent() && task.hasEnded) reentrancy.change(task);
      }
    },
  };

  /** `isCurrent`: no listener or callback has stopped the timer, or started it over, since the task was planned. */
  function begin(task: TaskEntry, isCurrent: boolean): void {
    offerLead(task, isCurrent);
    if (task.awaitsFirstRun && loop.state === 'running' && task.owner === lifecycle) drains.expect(task);
  }

  function offerLead(task: TaskEntry, isCurrent: boolean): void {
    const { lead, startDate = -Infinity, stopDate = Infinity } = task.settings;
    // If its first run is overdue, that is about to start anyway.
    if (!lead || !task.isInTimer || task.owner !== lifecycle || task.hasEnded || task.isOverdue) return;
    const { clock } = settings;
    const due = dueRun(clock.wallTime(), clock.now(), { reason: 'lead' });
    if (due.scheduledAt < startDate || due.scheduledAt >= stopDate) return;

    if (isCurrent && loop.state === 'running') withoutAsyncContext(() => onDue(task, due));
    else if (isCurrent && task.isOwedRuns) admission.offerOnResume(task, due);
    else if (loop.state === 'stopped' && task.isOwedRuns) lifecycle.skip(task, 'cancelled', 1);
  }

  return beginnings;
}
