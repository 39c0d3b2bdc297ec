import { label } from '../../../core/input/task-id.js';
import type { Extension } from '../../../core/timer/extension.js';
import { type Schedule, Task, type TaskCallback, type TaskOptions, TaskTimerError } from '../../../index.js';
import { type Definition, isCustom, scheduleOf } from '../tasks/definition.js';
import type { OwnParts } from '../tasks/options.js';
import { Timetable } from '../tasks/timetable.js';

/** A definition together with what this replica adds to it, which is all that it takes to run the task. */
export interface Plan {
  definition: Definition;
  timetable: Timetable;
  /** The options of the task in this replica's timer. */
  options: TaskOptions;
}

/** The plan of a definition, or `undefined` if this replica does not know the task. */
export function planOf(id: string, definition: Definition, handler?: TaskCallback, own?: OwnParts): Plan | undefined {
  const callback = definition.handler === undefined ? own?.callback : handler;
  const isOwnSchedule = JSON.stringify(definition.schedule) === JSON.stringify(own?.definition.schedule);
  if (!callback || (isCustom(definition.schedule) && !isOwnSchedule)) return undefined;
  const schedule: Schedule | undefined = (isOwnSchedule && own?.schedule) || scheduleOf(definition);
  const dateOf = (time: number | undefined) => (time === undefined ? undefined : new Date(time));
  const { catchUp, maxLateness, concurrency, overlap, timeout, warnAfter, retry, enabled } = definition;
  // Every option is named, so that an update also clears those that are gone. `totalRuns` and
  // `removeOnCompleted` are left out, since the timer would apply them to this replica's share of the runs.
  const options = {
    id,
    callback,
    ...(schedule ? { schedule } : { at: dateOf(definition.at) }),
    startDate: dateOf(definition.startDate),
    stopDate: dateOf(definition.stopDate),
    ...{ catchUp, maxLateness, concurrency, overlap, timeout, warnAfter, enabled },
    retry: retry && { ...retry, ...(definition.handler === undefined && own?.retry) },
    // A callback may write to its data, which must not reach the record.
    data: 'data' in definition || definition.handler !== undefined ? structuredClone(definition.data) : own?.data,
  };
  return { definition, timetable: new Timetable(id, definition, schedule), options };
}

/** What stands for a fleet's task in this replica's timer. It says when a time has come, and carries out runs. */
export type LocalTask = ReturnType<typeof createLocalTask>;

export function createLocalTask(extension: Extension, { options }: Plan, onDue: () => void) {
  const task = new Task(options);
  const refusal = (call: string): Error =>
    new TaskTimerError(
      'INVALID_OPTION',
      `${label(task.id)} belongs to a fleet, and ${call} would affect this replica alone. Use fleet.update() or fleet.runNow().`,
    );
  return { task, controlled: extension.control(task, { onDue, refusal }) };
}
