import { readDate } from '../../core/input/date.js';
import { readDuration, readNonzeroDuration, readPeriod } from '../../core/input/duration.js';
import {
  accepting,
  aFunction,
  conflict,
  isObject,
  oneOf,
  type Reader,
  readBoolean,
  readOptions,
  refuse,
  show,
  wholeNumber,
  withMethods,
} from '../../core/input/readers.js';
import type { Schedule, TaskCallback } from '../timer/options.js';
import type { Task } from '../timer/task.js';
import { readBackoff } from './backoff.js';

const readAnything: Reader<unknown> = (value) => value;
const readCondition = aFunction<(task: Task) => unknown>();

const READERS = {
  id: readAnything,
  callback: readAnything as Reader<TaskCallback>,
  tickInterval: wholeNumber(1),
  tickDelay: wholeNumber(0),
  every: readPeriod,
  cooldown: readPeriod,
  rate: accepting<number>('a number above 0', (value) => typeof value === 'number' && value > 0),
  schedule: withMethods<Schedule>('next'),
  at: readDate,
  delay: readPeriod,
  totalRuns: wholeNumber(0, true),
  startDate: readDate,
  stopDate: readDate,
  duration: readDuration,
  when: readCondition,
  until: readCondition,
  lead: readBoolean,
  defer: readBoolean,
  immediate: readBoolean,
  jitter: readDuration,
  catchUp: oneOf('all', 'latest'),
  maxLateness: readDuration,
  lastRunAt: readDate,
  concurrency: wholeNumber(1, true),
  overlap: oneOf('skip', 'queue', 'replace'),
  timeout: readNonzeroDuration,
  warnAfter: readDuration,
  backoff: readBackoff,
  monitored: readBoolean,
  enabled: readBoolean,
  removeOnCompleted: readBoolean,
  data: readAnything,
};

export type OptionName = Exclude<keyof typeof READERS, 'id' | 'immediate'>;

/** A task's checked options. It holds only those that differ from their default. */
export type TaskSettings = { [K in OptionName]?: ReturnType<(typeof READERS)[K]> };

export const OPTION_NAMES = Object.keys(READERS).filter(
  (name) => name !== 'id' && name !== 'immediate',
) as OptionName[];

export const DEFAULTS: Partial<Record<OptionName, unknown>> = {
  tickInterval: 1,
  tickDelay: 0,
  totalRuns: null,
  lead: false,
  defer: false,
  concurrency: 1,
  overlap: 'skip',
  monitored: true,
  enabled: true,
  removeOnCompleted: false,
};

const CADENCES = ['tickInterval', 'every', 'cooldown', 'rate', 'schedule', 'at'] as const;

/** A cadence goes by the name of its option. `delay` is the one that runs once, after that long. */
export type Cadence = (typeof CADENCES)[number] | 'delay';

/** The options that make up a cadence, and go when it is replaced. */
export const CADENCE_OPTIONS = [...CADENCES, 'tickDelay', 'delay', 'lastRunAt'] as const;

export function cadenceOf(settings: TaskSettings): Cadence {
  return CADENCES.find((name) => name in settings) ?? ('delay' in settings ? 'delay' : 'tickInterval');
}

const takesDelay = (cadence: Cadence): boolean => cadence === 'every' || cadence === 'cooldown' || cadence === 'rate';

/** How messages name a task. */
export const label = (id: string): string => `Task "${id}"`;

export function readId(id: unknown): string {
  if ((id && typeof id === 'string') || Number.isFinite(id)) return String(id);
  return refuse("A task's id", id, 'text that is not empty', 'TASK_ID_REQUIRED');
}

/** The cadence that `named` sets, if it sets one. */
function readCadence(owner: string, named: TaskSettings, old: Cadence): Cadence | undefined {
  const names: Cadence[] = CADENCES.filter((name) => name in named);
  if (named.tickDelay !== undefined && names[0] !== 'tickInterval') names.push('tickDelay' as Cadence);
  const withDelay = names.length ? named.delay !== undefined : 'delay' in named;
  if (withDelay && !takesDelay(names[0] ?? old)) names.push('delay');
  for (const name of names) {
    if (named[name] === undefined) refuse(`${owner}: ${name}`, undefined, 'given a value, or left out');
  }
  if (names.length > 1) conflict(owner, `${names.join(' and ')} are different cadences. Choose one`);
  return names[0] && cadenceOf(named);
}

function checkTogether(owner: string, settings: TaskSettings): void {
  const { callback, startDate = -Infinity, stopDate = Infinity, rate, backoff } = settings;
  if (typeof callback !== 'function') refuse(`${owner}: callback`, callback, 'a function', 'CALLBACK_REQUIRED');
  if (startDate >= stopDate) {
    const [start, stop] = [startDate, stopDate].map((date) => new Date(date).toJSON());
    conflict(owner, `startDate ${start} must be before stopDate ${stop}`, 'INVALID_DATE_RANGE');
  }
  if ('lastRunAt' in settings && !settings.schedule) conflict(owner, 'lastRunAt needs a schedule');
  if (rate === Infinity && (settings.concurrency === Infinity || settings.jitter)) {
    conflict(owner, 'a rate of Infinity needs a finite concurrency and no jitter');
  }
  if (isObject(backoff) && !periodOf(settings, 1)) {
    conflict(owner, 'this cadence has no fixed period, so backoff must be a function');
  }
}

/** The fixed time between two runs, or 0 if there is none. */
export function periodOf(settings: TaskSettings, interval: number): number {
  if (cadenceOf(settings) === 'tickInterval') return (settings.tickInterval ?? 1) * interval;
  const period = settings.rate ? 1000 / settings.rate : (settings.every ?? settings.cooldown);
  return typeof period === 'number' ? period : 0;
}

/** A task runs at most once a tick, so `every` cannot be shorter than one. */
export function checkFitsInterval(id: string, { every }: TaskSettings, interval: number): void {
  const shortest = typeof every === 'object' ? (every.min ?? every.max) : every;
  if (shortest !== undefined && shortest < interval) {
    conflict(
      label(id),
      `every is ${shortest} ms, but the timer ticks every ${interval} ms. Use a shorter interval, or rate`,
    );
  }
}

/** Lays the options in `input` over the `old` ones, and checks the whole. Changes neither. */
export function readTaskOptions(id: string, input: unknown, old: TaskSettings = {}): TaskSettings {
  const owner = label(id);
  const { id: newId, immediate, ...named } = readOptions(input, owner, READERS);
  if (newId && String(newId) !== id) conflict(owner, `its id cannot change to ${show(newId)}`, 'CANNOT_CHANGE_ID');
  if (immediate !== undefined) {
    if (named.defer === !immediate) conflict(owner, 'immediate is another name for defer. Give one of them');
    named.defer = immediate;
  }

  const oldCadence = cadenceOf(old);
  const cadence = readCadence(owner, named, oldCadence);
  const replacesCadence = cadence && (cadence !== oldCadence || takesDelay(cadence));
  const settings: Record<string, unknown> = {};
  for (const name in { ...old, ...named }) {
    const isReplaced = replacesCadence && (CADENCE_OPTIONS as readonly string[]).includes(name);
    const value = (name in named || isReplaced ? named : old)[name as OptionName];
    if (value !== undefined && value !== DEFAULTS[name as OptionName]) settings[name] = value;
  }
  // Readers take null for "not set", but data is the user's own.
  if ((input as TaskSettings).data === null) settings.data = null;
  checkTogether(owner, settings);
  return settings;
}
