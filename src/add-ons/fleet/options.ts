import { conflict, refuse } from '../../core/input/readers.js';
import { readNextTime } from '../../core/input/schedule.js';
import { label, OPTION_NAMES } from '../../core/input/task-options.js';
import type { Next } from '../../core/scheduling/cadence.js';
import { formatDuration, type Schedule, Task, type TaskOptions } from '../../index.js';

const SHARED = [
  'id',
  'callback',
  'every',
  'schedule',
  'at',
  'startDate',
  'stopDate',
  'catchUp',
  'maxLateness',
  'concurrency',
  'overlap',
  'timeout',
  'warnAfter',
  'data',
] as const;

/** The options of a task that hold across a fleet. */
export type FleetTaskOptions<TData = unknown> = Pick<TaskOptions<TData>, (typeof SHARED)[number]> & { id: string };

export interface Plan {
  /** What stands for it in this replica's timer. */
  task: Task;
  /** Its times within its dates. Every replica must get the same. */
  next: Next;
  /** The ms between two of its times, for `every`. */
  period?: number;
  /** How many of its runs may be in flight in the fleet. */
  lanes: number;
}

/** BullMQ needs a finite number for `concurrency: Infinity`. */
const MAX_LANES = 1000;

function everyFrom(anchor: number, period: number): Schedule {
  return {
    next: (after) => anchor + (Math.floor((after - anchor) / period) + 1) * period,
    description: `every ${formatDuration(period)}`,
  };
}

export function readFleetTask(input: unknown): Plan {
  const options = input as TaskOptions;
  const task = new Task(options);
  const owner = label(task.id);
  for (const name of [...OPTION_NAMES, 'immediate'] as const) {
    if (options[name] !== undefined && !(SHARED as readonly string[]).includes(name)) {
      conflict(owner, `${name} cannot hold across a fleet. Use ${SHARED.join(', ')}`);
    }
  }
  const { every, at, overlap } = task;
  if (overlap === 'replace') conflict(owner, `overlap "replace" cannot hold across a fleet. Use "skip" or "queue"`);
  if (every === undefined && !task.schedule && !at) conflict(owner, 'a fleet task needs every, schedule or at');
  if (every !== undefined && (typeof every !== 'number' || !Number.isInteger(every) || !every)) {
    refuse(`${owner}: every`, options.every, 'a fixed, whole number of ms from 1 up, for replicas to agree on');
  }
  if (every) task.update({ schedule: everyFrom(task.startDate?.getTime() ?? 0, every) });

  const start = task.startDate?.getTime() ?? -Infinity;
  const stop = task.stopDate?.getTime() ?? Infinity;
  const { schedule } = task;
  const next: Next = (earliest) => {
    const after = schedule ? Math.max(earliest, start - 1) : earliest;
    const time = schedule ? readNextTime(task.id, schedule, after) : Math.max(Number(at), start);
    return time !== null && time > after && time < stop ? time : null;
  };
  return { task, next, period: every, lanes: Math.min(task.concurrency, MAX_LANES) };
}
