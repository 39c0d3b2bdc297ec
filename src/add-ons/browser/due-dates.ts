import type { Task, TaskTimer } from '../../index.js';
import { extensionOf } from '../shared/timer.js';

/** When tasks would have been due, had their timer not paused. */
export interface DueDates {
  /** Has each task be due at its date. One whose date has passed runs once, at once, and its period starts over. */
  restore(): void;
  /** Stops following the tasks. */
  discard(): void;
}

interface Note {
  /** When the task is due, counted like `timer.runningTime`. In a pause, only rescheduling the task changes it. */
  dueTime: number;
  /** When the task is due, in epoch ms. Unlike the timer's time, the calendar goes on while the machine sleeps. */
  dueAt: number;
}

/** Notes when the tasks of a timer that is about to pause are due, and follows what the app does to them meanwhile. */
export function noteDueDates(timer: TaskTimer): DueDates {
  const { clock, dueTimeOf, observe, restore, runsOnce } = extensionOf(timer);
  const notes = new WeakMap<Task, Note>();
  /** A paused timer gives a new task no `lead` run, so these are due as soon as the pause ends. */
  const owedLead = new WeakSet<Task>();
  const dateOf = (dueTime: number): number => clock.wallTime() + dueTime - timer.runningTime;

  const note = (task: Task): void => {
    // There is none for a task that follows the calendar, which a pause does not put off.
    const dueTime = dueTimeOf(task);
    if (dueTime === undefined) notes.delete(task);
    else if (dueTime !== notes.get(task)?.dueTime) notes.set(task, { dueTime, dueAt: dateOf(dueTime) });
  };

  for (const task of timer.tasks) note(task);
  // A `cooldown` has no next run until its last has ended.
  const discard = observe(['taskAdded', 'taskUpdated', 'taskEnd'], ({ name, task }) => {
    if (name === 'taskAdded') notes.delete(task);
    if (name === 'taskAdded' && task.lead && !runsOnce(task)) owedLead.add(task);
    note(task);
  });

  return {
    discard,
    restore() {
      for (const task of timer.tasks) {
        const noted = notes.get(task);
        if (!noted || noted.dueTime !== dueTimeOf(task)) continue;
        // A waiting run starts on resume, so another would be one too many. A `rate` has no single next run.
        if (task.status === 'waiting' || task.rate) continue;
        // If the clock was set back, the task still waits no longer than it had left.
        const dueAt = Math.min(noted.dueAt, dateOf(noted.dueTime));
        // An overdue run is due now, so that pages which come back together keep their whole jitter.
        const now = clock.wallTime();
        restore(task, { dueAt: owedLead.has(task) ? now : Math.max(dueAt, now) });
      }
    },
  };
}
