// The table of cadences, and the options that go with them.
import { readDuration } from '../input/duration.js';
import { dateOption, type ValuesOf } from '../input/option.js';
import { oneOf, wholeNumber } from '../input/readers.js';
import type { CadenceOption } from './cadence.js';
import { at } from './cadences/at.js';
import { cooldown } from './cadences/cooldown.js';
import { delay } from './cadences/delay.js';
import { every } from './cadences/every.js';
import { rate } from './cadences/rate.js';
import { schedule } from './cadences/schedule.js';
import { tickInterval } from './cadences/tick-interval.js';

/** Each cadence goes by the name of its option. `delay` is last, since beside another it only delays the first run. */
export const CADENCES = { tickInterval, every, cooldown, rate, schedule, at, delay };

export type CadenceName = keyof typeof CADENCES;

export const CADENCE_NAMES = Object.keys(CADENCES) as CadenceName[];

/** The options that make up a cadence, and go when it is replaced. */
export const CADENCE_OPTIONS = [...CADENCE_NAMES, 'tickDelay', 'lastRunAt'] as const;

/** The options that scheduling reads besides the cadences. */
export const SCHEDULING_OPTIONS = {
  tickDelay: { read: wholeNumber(0), default: 0 },
  lastRunAt: dateOption,
  duration: { read: readDuration },
  catchUp: { read: oneOf('all', 'latest') },
};

/** A task's checked options, as far as scheduling reads them. */
export type CadenceSettings = ValuesOf<typeof CADENCES & typeof SCHEDULING_OPTIONS>;

export function cadenceNameOf(settings: CadenceSettings): CadenceName {
  for (const name of CADENCE_NAMES) if (name in settings) return name;
  return 'tickInterval';
}

/** The cadence that a task names, and the value that it gives it. A task that names none runs on every tick. */
export function cadenceOf(settings: CadenceSettings): [option: CadenceOption<unknown>, value: unknown] {
  const name = cadenceNameOf(settings);
  return [CADENCES[name], settings[name] ?? 1];
}

/** The fixed time between two runs, or 0 if there is none. */
export function periodOf(settings: CadenceSettings, interval: number): number {
  const [option, value] = cadenceOf(settings);
  return option.periodOf?.(value, interval) || 0;
}
