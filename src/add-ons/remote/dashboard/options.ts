import type { RemoteTask } from '../protocol.js';
import { formatExactly, formatFullTime } from './format.js';

/** What a task's JSON has besides options. */
const NOT_OPTIONS = ['id', 'currentRuns', 'completed', 'time', 'status', 'nextRunAt', 'description', 'stats'];
/** Options that say nothing while they have these values. `concurrency` and `overlap` are always worth knowing. */
const UNREMARKABLE: Record<string, unknown> = {
  tickDelay: 0,
  totalRuns: null,
  lead: false,
  defer: false,
  monitored: true,
  enabled: true,
  removeOnCompleted: false,
};
const DATES = ['at', 'startDate', 'stopDate', 'lastRunAt'];
/** `min` and `max` are those of a range, a `retry` or a `backoff`. */
const DURATIONS = [
  'every',
  'cooldown',
  'delay',
  'jitter',
  'maxLateness',
  'duration',
  'timeout',
  'warnAfter',
  'min',
  'max',
];

function formatOption(name: string, value: unknown): string {
  // JSON has no Infinity.
  if (value === null || value === Infinity) return 'no limit';
  if (DATES.includes(name)) return formatFullTime(+new Date(value as string));
  if (typeof value === 'number' && DURATIONS.includes(name)) return formatExactly(value);
  if (typeof value !== 'object') return String(value);
  if (name === 'schedule') return (value as RemoteTask['schedule'])?.description ?? 'custom';
  return Object.entries(value)
    .map(([part, partValue]) => `${part} ${formatOption(part, partValue)}`)
    .join(', ');
}

/** A task's options, each as its name in the manual and its value in words. */
export function listOptions(task: RemoteTask): [name: string, value: string][] {
  return Object.entries(task)
    .filter(([name, value]) => !NOT_OPTIONS.includes(name) && value !== UNREMARKABLE[name])
    .map(([name, value]) => [name, formatOption(name, value)]);
}
