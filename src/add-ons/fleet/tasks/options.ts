// Reads what the app passes to `add` and `update` into a definition. A `Task` does the checking.
import { conflict, isObject, readOptions, readText, refuse, show } from '../../../core/input/readers.js';
import { label, readId } from '../../../core/input/task-id.js';
import { OPTION_NAMES } from '../../../core/timer/task-settings.js';
import { type Retry, type Schedule, Task, type TaskOptions } from '../../../index.js';
import { messageOf } from '../../shared/errors.js';
import { sourceOf } from '../../shared/schedule-source.js';
import { type Definition, fingerprintOf } from './definition.js';

const CADENCES = ['every', 'schedule', 'at'] as const;
const SHARED = [
  ...CADENCES,
  'startDate',
  'stopDate',
  'catchUp',
  'maxLateness',
  'concurrency',
  'overlap',
  'timeout',
  'warnAfter',
  'retry',
  'totalRuns',
  'enabled',
  'removeOnCompleted',
  'data',
] as const;
const ACCEPTED: readonly string[] = ['id', 'callback', 'handler', ...SHARED];
/** The options of a timer's task that would hold for one replica alone. */
const REFUSED = [...OPTION_NAMES, 'immediate'].filter((name) => !ACCEPTED.includes(name));
/** Readers that leave the checking of each value to a `Task`. */
const UNCHECKED = Object.fromEntries(ACCEPTED.map((name) => [name, (value: unknown) => value]));

/** BullMQ needs a finite number for `concurrency: Infinity`. */
const MAX_LANES = 1000;
/** Every replica keeps every definition in memory. */
const MAX_DATA_BYTES = 65_536;
/** Custom schedules are told apart by their first times after this date. */
const SAMPLED_AFTER = Date.UTC(2020, 0, 1);

/** The options of a task that hold across a fleet. */
type SharedOptions<TData = unknown> = Pick<TaskOptions<TData>, (typeof SHARED)[number]>;

/** What `fleet.add` takes: a task with either a `callback` or the name of a `handler`. */
export type FleetTaskOptions<TData = unknown> = SharedOptions<TData> & { id: string } & (
    | { callback: TaskOptions<TData>['callback']; handler?: undefined }
    | { handler: string; callback?: undefined }
  );

/** What `fleet.update` takes. `null` sets an option back to its default. */
export type FleetTaskChanges<TData = unknown> = Clearable<SharedOptions<TData> & { handler: string }>;
type Clearable<Options> = { [Name in keyof Options]?: Options[Name] | null };

/** The parts of a task that stay on the replica that added it with a `callback`. */
export interface OwnParts extends Pick<Task, 'callback' | 'data' | 'schedule'> {
  /** The parts of `retry` that are functions. */
  retry: Partial<Retry>;
  /** The definition that came with them. */
  definition: Definition;
}

type Input = Record<string, unknown>;

/** Reads the options of `add`. */
export function readNewTask(input: unknown): { id: string; definition: Definition; own?: OwnParts } {
  const id = readId((input as Input | undefined)?.id);
  const { handler, ...options } = namedIn(id, input);
  if (handler == null) {
    const task = new Task(options as unknown as TaskOptions);
    const definition = definitionOf(task);
    const { callback, data, schedule } = task;
    return { id, definition, own: { callback, data, schedule, retry: functionsOf(task.retry), definition } };
  }
  if (options.callback != null) conflict(label(id), 'give a callback or a handler, not both');
  return { id, definition: readStorable(id, { ...options, handler }) };
}

/** Reads the options of `update`, and returns the function that lays them over a definition. */
export function readChanges(id: string, input: unknown): (old: Definition) => Definition {
  const { id: newId = id, ...changes } = namedIn(id, input);
  if (String(newId) !== id) conflict(label(id), 'its id cannot change', 'CANNOT_CHANGE_ID');
  if ('callback' in changes) conflict(label(id), 'a callback cannot be sent to other replicas. Use a handler');
  const hasNewCadence = CADENCES.some((name) => changes[name] != null);
  return ({ every, schedule, at, ...old }) => {
    if (hasNewCadence) return readStorable(id, withChanges(old, changes));
    if (!schedule || 'schedule' in changes) {
      const cadence = { every, at: at === undefined ? undefined : new Date(at) };
      return readStorable(id, withChanges({ ...old, ...cadence }, changes));
    }
    // A stored schedule is no option of a `Task`. Any cadence will do for checking the other options.
    const { every: _, ...definition } = readStorable(id, { ...withChanges(old, changes), every: 1 });
    return { ...definition, schedule };
  };
}

/** An option that is changed to `null` or `undefined` is left out, which gives it its default. */
function withChanges(options: Input, changes: Input): Input {
  const kept = Object.entries(options).filter(([name, value]) => value !== undefined && !(name in changes));
  const given = Object.entries(changes).filter(([, value]) => value != null);
  return Object.fromEntries([...kept, ...given]);
}

/** The options that are given, as a plain object. Refuses those of a timer that a fleet does not have. */
function namedIn(id: string, input: unknown): Input {
  if (!isObject(input)) refuse(label(id), input, 'an object of options');
  const refused = REFUSED.find((name) => input[name] !== undefined);
  if (refused) conflict(label(id), `${refused} cannot hold across a fleet. Use ${SHARED.join(', ')}`);
  // An instance of a class may have its options as methods and getters.
  const names = [...Object.keys(input), ...ACCEPTED.filter((name) => name in input)];
  const named = Object.fromEntries(names.filter((name) => !REFUSED.includes(name)).map((name) => [name, input[name]]));
  // A `Task` would refuse an unknown name too, but with advice that is wrong for a fleet.
  readOptions(named, label(id), UNCHECKED);
  return named;
}

/** Reads options that other replicas must be able to follow from Redis alone. */
function readStorable(id: string, { handler, ...options }: Input): Definition {
  const task = new Task({ ...options, id, callback: () => {} });
  if (task.schedule && !sourceOf(task.schedule)) {
    conflict(label(id), 'a schedule of your own cannot be stored in Redis. Use cron(), repeat(), every or at');
  }
  const [name] = Object.keys(functionsOf(task.retry));
  if (name) conflict(label(id), `retry.${name} is a function, which cannot be stored in Redis. Add it with a callback`);
  return asStored({
    handler: handler == null ? undefined : readText(handler, `${label(id)}: handler`),
    ...definitionOf(task),
    data: readData(task.data, `${label(id)}: data`),
  });
}

function definitionOf(task: Task): Definition {
  const { every, schedule, at, overlap, concurrency, retry, totalRuns } = task;
  const owner = label(task.id);
  if (overlap === 'replace') conflict(owner, `overlap "replace" cannot hold across a fleet. Use "skip" or "queue"`);
  if (every === undefined && !schedule && !at) conflict(owner, 'a fleet task needs every, schedule or at');
  if (every !== undefined && (typeof every !== 'number' || !Number.isInteger(every) || !every)) {
    refuse(`${owner}: every`, every, 'a fixed, whole number of ms from 1 up, for replicas to agree on');
  }
  return asStored({
    every,
    schedule: schedule && (sourceOf(schedule) ?? { custom: fingerprintOf(sampleOf(schedule)) }),
    at: at?.getTime(),
    startDate: task.startDate?.getTime(),
    stopDate: task.stopDate?.getTime(),
    catchUp: task.catchUp === 'all' ? 'all' : undefined,
    maxLateness: task.maxLateness,
    concurrency: concurrency > 1 ? Math.min(concurrency, MAX_LANES) : undefined,
    overlap: overlap === 'queue' ? overlap : undefined,
    timeout: task.timeout,
    warnAfter: task.warnAfter,
    // JSON has no Infinity.
    retry: retry && { ...retry, times: Math.min(retry.times, Number.MAX_SAFE_INTEGER) },
    totalRuns: totalRuns || undefined,
    enabled: task.enabled ? undefined : false,
    removeOnCompleted: task.removeOnCompleted || undefined,
  });
}

/** Leaves out what is `undefined`, endless or a function. */
function asStored(definition: object): Definition {
  return JSON.parse(JSON.stringify(definition, (_key, value) => (value === Infinity ? undefined : value)));
}

function functionsOf(retry: Partial<Retry> = {}): Partial<Retry> {
  return Object.fromEntries(Object.entries(retry).filter(([, value]) => typeof value === 'function'));
}

function sampleOf(schedule: Schedule): unknown[] {
  const first = schedule.next(SAMPLED_AFTER);
  return [schedule.description, first, first && schedule.next(first)];
}

/** Refuses what would come back from JSON as something else, such as a `Date` or a `Map`. */
function readData(data: unknown, name: string): unknown {
  function check(this: Input, key: string, converted: unknown): unknown {
    const value = this[key];
    const isPlain = isObject(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
    const isScalar = value == null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value);
    if (isScalar || isPlain || Array.isArray(value)) return converted;
    const kind = typeof value === 'number' ? value : `a ${Object(value).constructor?.name}`;
    throw new Error(`${key ? show(key) : 'it'} is ${kind}`);
  }
  let text = '';
  try {
    text = JSON.stringify(data, check) ?? '';
  } catch (error) {
    conflict(name, `it is stored in Redis, so it must be plain JSON, but ${messageOf(error)}`);
  }
  if (Buffer.byteLength(text) > MAX_DATA_BYTES) conflict(name, 'it is over 64 KB. Store an id, and look the rest up');
  return data;
}
