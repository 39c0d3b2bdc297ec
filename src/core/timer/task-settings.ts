// Turns the options of a task into checked settings. Each option's reader lives with its cadence or policy.
import type { Option, ValuesOf } from '../input/option.js';
import { conflict, isObject, type Reader, readBoolean, readOptions, refuse, show } from '../input/readers.js';
import { label } from '../input/task-id.js';
import { LIMITS, POLICIES } from '../running/policies.js';
import type { Callback } from '../running/task-runs.js';
import {
  CADENCE_NAMES,
  CADENCE_OPTIONS,
  CADENCES,
  type CadenceName,
  cadenceNameOf,
  cadenceOf,
  periodOf,
  SCHEDULING_OPTIONS,
} from '../scheduling/cadences.js';

export { CADENCE_OPTIONS };

const readAnything: Reader<unknown> = (value) => value;

/** Every option of a task, but for its id and its callback. */
const OPTIONS = {
  ...CADENCES,
  ...SCHEDULING_OPTIONS,
  ...LIMITS,
  ...POLICIES,
  lead: { read: readBoolean, default: false },
  monitored: { read: readBoolean, default: true },
  removeOnCompleted: { read: readBoolean, default: false },
  data: { read: readAnything, equals: Object.is },
};

/** A task's checked options. It holds only those that differ from their default. */
export type TaskSettings = ValuesOf<typeof OPTIONS>;

/** All that a task is made from. */
export interface TaskDefinition {
  readonly callback: Callback;
  readonly settings: TaskSettings;
}

export type OptionName = keyof TaskSettings;

export const OPTION_NAMES = ['callback', ...Object.keys(OPTIONS)] as ('callback' | OptionName)[];

const optionOf = (name: string) => OPTIONS[name as OptionName] as Option<unknown>;

const READERS = {
  id: readAnything,
  callback: readAnything,
  ...Object.fromEntries(Object.entries(OPTIONS).map(([name, { read }]) => [name, read])),
  immediate: readBoolean,
};

/** What `task.toJSON()` gives besides options. */
export const STATE_NAMES = ['currentRuns', 'completed', 'time', 'status', 'nextRunAt', 'description', 'stats'] as const;

/** Lets the JSON of a task be spread into the options of another. */
function withoutState(input: unknown): unknown {
  if (!isObject(input) || !('currentRuns' in input && 'stats' in input)) return input;
  return Object.fromEntries(
    Object.entries(input).filter(([name]) => !(STATE_NAMES as readonly string[]).includes(name)),
  );
}

/** The cadence that `named` sets, if it sets one. */
function readCadenceName(owner: string, named: TaskSettings, old: CadenceName): CadenceName | undefined {
  const names: (CadenceName | 'tickDelay')[] = CADENCE_NAMES.filter((name) => name !== 'delay' && name in named);
  if (named.tickDelay !== undefined && names[0] !== 'tickInterval') names.push('tickDelay');
  const withDelay = names.length ? named.delay !== undefined : 'delay' in named;
  if (withDelay && !CADENCES[(names[0] ?? old) as CadenceName]?.takesDelay) names.push('delay');
  for (const name of names) {
    if (named[name] === undefined) refuse(`${owner}: ${name}`, undefined, 'given a value, or left out');
  }
  if (names.length > 1) conflict(owner, `${names.join(' and ')} are different cadences. Choose one`);
  return names[0] === 'tickDelay' ? 'tickInterval' : names[0];
}

function checkTogether(owner: string, settings: TaskSettings): void {
  const { startDate = -Infinity, stopDate = Infinity, rate, backoff, lastRunAt } = settings;
  if (startDate >= stopDate) {
    const [start, stop] = [startDate, stopDate].map((date) => new Date(date).toJSON());
    conflict(owner, `startDate ${start} must be before stopDate ${stop}`, 'INVALID_DATE_RANGE');
  }
  if (lastRunAt !== undefined && !cadenceOf(settings)[0].takesLastRunAt) {
    conflict(owner, 'lastRunAt needs a schedule, every or cooldown');
  }
  if (rate === Infinity && (settings.concurrency === Infinity || settings.jitter)) {
    conflict(owner, 'a rate of Infinity needs a finite concurrency and no jitter');
  }
  if (isObject(backoff) && !periodOf(settings, 1)) {
    conflict(owner, 'this cadence has no fixed period, so backoff must be a function');
  }
}

/** Throws if a task's cadence cannot be kept on ticks of that interval. */
export function checkFitsInterval(id: string, settings: TaskSettings, interval: number): void {
  const [option, value] = cadenceOf(settings);
  const problem = option.checkInterval?.(value, interval);
  if (problem) conflict(label(id), problem);
}

/** Lays the options in `input` over the `old` ones, and checks the whole. It changes neither. */
export function readTaskOptions(id: string, input: unknown, old?: TaskDefinition): TaskDefinition {
  const owner = label(id);
  const named: Record<string, unknown> = readOptions(withoutState(input), owner, READERS);
  const { id: newId, immediate } = named;
  if (newId && String(newId) !== id) conflict(owner, `its id cannot change to ${show(newId)}`, 'CANNOT_CHANGE_ID');
  if (immediate !== undefined) {
    if (named.defer === !immediate) conflict(owner, 'immediate is another name for defer. Give one of them');
    named.defer = immediate;
  }

  const oldCadence = old ? cadenceNameOf(old.settings) : 'tickInterval';
  const cadence = readCadenceName(owner, named, oldCadence);
  const replacesCadence = cadence && (cadence !== oldCadence || CADENCES[cadence].takesDelay);
  const settings: Record<string, unknown> = {};
  for (const name in old?.settings) {
    const goesWithCadence =
      name === 'lastRunAt' ? cadence !== oldCadence : (CADENCE_OPTIONS as readonly string[]).includes(name);
    const isReplaced = name in named || (replacesCadence && goesWithCadence);
    if (!isReplaced) settings[name] = old.settings[name as OptionName];
  }
  for (const name in named) {
    const value = named[name];
    if (name in OPTIONS && value !== undefined && value !== optionOf(name).default) settings[name] = value;
  }
  // Readers take null for "not set", but data is the user's own.
  if ('data' in named && (input as TaskSettings).data === null) settings.data = null;

  const callback = 'callback' in named ? named.callback : old?.callback;
  if (typeof callback !== 'function') refuse(`${owner}: callback`, callback, 'a function', 'CALLBACK_REQUIRED');
  checkTogether(owner, settings);
  return { callback: callback as Callback, settings };
}

/** An option as the task's property of that name gives it. */
export function readBack(name: OptionName, settings: TaskSettings): unknown {
  const [option, value] = [optionOf(name), settings[name]];
  if (value === undefined) return name === 'catchUp' ? (cadenceOf(settings)[0].catchUp ?? 'latest') : option.default;
  return option.readBack ? option.readBack(value) : value;
}

function haveEqualFields(a: unknown, b: unknown): boolean {
  return isObject(a) && isObject(b) && Object.keys({ ...a, ...b }).every((field) => a[field] === b[field]);
}

/** Whether an option differs between two settings. */
export function differs(name: OptionName, before: TaskSettings, after: TaskSettings): boolean {
  const [a, b] = [before[name], after[name]];
  if (Object.is(a, b)) return false;
  const { equals = haveEqualFields } = optionOf(name);
  return a === undefined || b === undefined || !equals(a, b);
}
