// Everything that leaves the process is picked here by name. Task data and results never are.

import type { Run, Task, TaskTimer } from '../../../index.js';
import type { AnyEvent } from '../../shared/timer.js';
import type { RemoteEvent, RemoteRun, RemoteTask, Snapshot } from '../protocol.js';
import { errorOf } from './remote-error.js';

export function runOf(run: Run): RemoteRun {
  const { number, attempt, reason, lane, scheduledAt, startedAt, duration, missed, aborted, error } = run;
  const facts = { number, attempt, reason, lane, scheduledAt, startedAt, duration, missed, aborted };
  return error === undefined ? facts : { ...facts, error: errorOf(error) };
}

export function taskOf(task: Task): RemoteTask {
  const { data: _, ...json } = task.toJSON();
  return json as unknown as RemoteTask;
}

export function summaryOf(timer: TaskTimer): Omit<Snapshot, 'tasks'> {
  const { interval, state, taskCount, tickCount, taskRunCount, runCount, time, runningTime, stats } = timer;
  return { interval, state, taskCount, tickCount, taskRunCount, runCount, time, runningTime, stats };
}

/** An event without its task. */
export function eventOf(event: AnyEvent): RemoteEvent {
  const fields: Record<string, unknown> & { run?: Run } = { ...event };
  const { tick, lateness, replayed, count, reason, by, delay, run } = fields;
  const facts: object = { tick, lateness, replayed, count, reason, by, delay };
  const error = 'error' in event ? errorOf(event.error) : undefined;
  return { name: event.name, ...facts, run: run && runOf(run), error };
}
