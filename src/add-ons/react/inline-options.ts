// Options that are written inline are new objects on every render. This file tells which of them have really changed.
import { CADENCE_OPTIONS } from '../../core/timer/task-settings.js';
import type { Schedule, Task } from '../../index.js';

/** The options of one render. */
export type Options = Record<string, unknown>;
type AnyFunction = (...args: unknown[]) => unknown;

/** Data that is nested deeper than this counts as changed, since it may contain itself. */
const MAX_DEPTH = 8;

const isPlain = (value: unknown): value is Options =>
  Array.isArray(value) || (value as Options | undefined)?.constructor === Object;

const namesIn = (a: Options, b: Options): string[] => Object.keys({ ...a, ...b });

/** Compares plain objects, arrays and dates by their contents. */
function isEqual(a: unknown, b: unknown, depth = 0): boolean {
  if (Object.is(a, b)) return true;
  if (a instanceof Date && b instanceof Date) return +a === +b;
  if (!isPlain(a) || !isPlain(b) || a.constructor !== b.constructor || depth > MAX_DEPTH) return false;
  return namesIn(a, b).every((name) => isEqual(a[name], b[name], depth + 1));
}

/** Whether the task calls this option. A function in `data` is only data. */
const isCalled = (name: string, value: unknown): value is AnyFunction => name !== 'data' && typeof value === 'function';

const isSchedule = (name: string, value: unknown): value is Schedule =>
  name === 'schedule' && !!(value as Schedule | undefined)?.next;

/** A new function needs no update, as `forwardTo` reaches it. Nor does a schedule that agrees on the next time. */
function needsUpdate(name: string, before: unknown, after: unknown): boolean {
  if (before === after || (isCalled(name, before) && isCalled(name, after))) return false;
  if (!isSchedule(name, before) || !isSchedule(name, after)) return !isEqual(before, after);
  const now = Date.now();
  return before.description !== after.description || !isEqual(before.next(now), after.next(now));
}

/** Whether an option that says when to run holds what a menu gives for "off". For the others, 0 is a real value. */
function isOff(name: string, { [name]: value, enabled }: Options): boolean {
  if (value === undefined) return enabled === false;
  return (
    value === null ||
    value === false ||
    value === '' ||
    (['every', 'rate', 'tickInterval'].includes(name) && Number(value) === 0)
  );
}

/** If the cadence is off, gives options that disable the task, with a period that any timer accepts. */
export function withUsableCadence(options: Options): Options {
  const named = CADENCE_OPTIONS.filter((name) => name in options && name !== 'tickDelay');
  // Beside another cadence, `delay` only puts off the first run.
  const cadence = named.find((name) => name !== 'delay') ?? named[0];
  if (!cadence || !isOff(cadence, options)) return options;
  const { [cadence]: _off, tickDelay: _tickDelay, ...others } = options;
  return { ...others, every: '1y', enabled: false };
}

/** A copy of the options, whose functions call those of the newest render. */
export function forwardTo(newest: () => Options, options: Options): Options {
  const copy = { ...options };
  for (const [name, given] of Object.entries(options)) {
    if (isCalled(name, given)) {
      const current = () => (isCalled(name, newest()[name]) ? (newest()[name] as AnyFunction) : given);
      copy[name] = function (this: unknown, ...args: unknown[]) {
        return current().apply(this, args);
      };
      // The number of parameters says whether a callback takes `done`.
      Object.defineProperty(copy[name], 'length', { get: () => current().length });
    } else if (isSchedule(name, given)) {
      const next = (after: number) => ((newest().schedule ?? given) as Schedule).next(after);
      copy[name] = { description: given.description, next };
    }
  }
  return copy;
}

/** Gives a task those of the newest options that differ from the ones it had before. */
export function updateTask(task: Task, before: Options, newest: () => Options): void {
  const after = newest();
  const changes: Options = {};
  let isNewCadence = false;
  let isCadenceOptionGone = false;
  for (const name of namesIn(before, after)) {
    if (!needsUpdate(name, before[name], after[name])) continue;
    if ((CADENCE_OPTIONS as readonly string[]).includes(name)) {
      isNewCadence = true;
      isCadenceOptionGone ||= after[name] === undefined;
    } else {
      changes[name] = after[name];
    }
  }
  // A cadence is replaced as a whole, so its unchanged options are named too.
  if (isNewCadence) for (const name of CADENCE_OPTIONS) if (name in after) changes[name] = after[name];
  // An update cannot take a cadence away, but it can go back to the default one.
  if (isCadenceOptionGone) task.update({ tickInterval: 1, tickDelay: 0 });
  if (Object.keys(changes).length) task.update(forwardTo(newest, changes));
}
