// Everything that leaves the process is picked here by name. Task data and results never are.

import type { Run, Task, TaskTimer } from '../../../index.js';
import type { TaskDetails } from '../../fleet/tasks/listing.js';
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

const dateOf = (time: number | undefined): string | undefined =>
  time === undefined ? undefined : new Date(time).toJSON();

/** A fleet's task in the form of a timer's. `local` stands for it in this replica's timer, if this replica can run it. */
export function fleetTaskOf(
  shared: Pick<TaskDetails, 'id' | 'definition' | 'status' | 'nextRunAt' | 'runs' | 'description'>,
  local?: Task,
): RemoteTask {
  const { id, definition, status, nextRunAt, runs } = shared;
  const { every, schedule, at, startDate, stopDate, maxLateness, timeout, warnAfter, retry } = definition;
  const { catchUp = 'latest', concurrency = 1, overlap = 'skip', totalRuns = null } = definition;
  const { enabled = true, removeOnCompleted = false } = definition;
  const description = shared.description ?? (at === undefined ? 'on a schedule' : `once at ${dateOf(at)}`);
  return {
    id,
    ...{ every, schedule: schedule && { description }, at: dateOf(at) },
    ...{ startDate: dateOf(startDate), stopDate: dateOf(stopDate), maxLateness, timeout, warnAfter },
    retry: retry as RemoteTask['retry'],
    ...{ catchUp, concurrency, overlap, totalRuns, enabled, removeOnCompleted },
    currentRuns: runs,
    completed: status === 'completed',
    time: local?.time ?? { started: 0, stopped: 0, elapsed: 0 },
    status,
    nextRunAt: nextRunAt?.toJSON() ?? null,
    description,
    stats: { failures: 0, skipped: 0, ...local?.stats, runs },
  };
}

/** A task that was removed from the fleet, of which only the id is left. */
export const removedTaskOf = (id: string): RemoteTask => ({
  ...fleetTaskOf({ id, definition: {}, status: 'idle', nextRunAt: null, runs: 0, description: '' }),
  status: 'removed',
});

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
