// A job file may export what it likes, so nothing here is a refusal. But what was meant as an option must not be
// ignored in silence.
import { isMisspelling, isObject, show } from '../../core/input/readers.js';
import { CADENCE_OPTIONS, OPTION_NAMES } from '../../core/timer/task-settings.js';
import { type Schedule, Task } from '../../index.js';
import { sourceOf } from '../shared/schedule-source.js';

type Options = Record<string, unknown>;
type Export = [name: string, value: unknown];

const DURATION_TEXT = /^\d[\d.]* ?(ms|[smhdw]|(sec|min|hour|day|week)[a-z]*)(\b|\d)/i;
const CADENCE_WORD = /^(cron|interval$|pattern$)/i;

/** What other schedulers call an option, in lower case and without underscores. */
const OTHER_NAMES: Record<string, RegExp> = {
  timezone: /^(timezone|tz)$/,
  retry: /^(max)?(retries|retrys|attempts)$/,
  timeout: /^(timeoutms|maxduration)$/,
  enabled: /^(disabled|paused)$/,
  lead: /^runon(init|start)$/,
  totalRuns: /^max(runs|executions)$/,
  overlap: /^(nooverlap|protect|preventoverrun)$/,
  startDate: /^startat$/,
  stopDate: /^(stopat|enddate)$/,
};

/** The option that a name seems meant as. Short names are too much like other words to count as misspelt. */
function optionMeantBy(name: string): string | undefined {
  const word = name.toLowerCase().replaceAll('_', '');
  return (
    Object.keys(OTHER_NAMES).find((option) => OTHER_NAMES[option]?.test(word)) ??
    OPTION_NAMES.find((option) => (option.length > 5 ? isMisspelling(word, option) : word === option))
  );
}

const isCadence = (name: unknown): boolean => CADENCE_OPTIONS.some((option) => option === name);

/** Whether an export seems meant to say when to run: `Schedule`, `cron`, `evry = '1d'`, `config = { every }`. */
function looksLikeCadence([name, value]: Export): boolean {
  const names = [name, ...(isObject(value) ? Object.keys(value) : [])];
  if (names.some((each) => CADENCE_WORD.test(each) || isCadence(optionMeantBy(each)))) return true;
  return isMisspelling(name, 'every') || (typeof value === 'string' && DURATION_TEXT.test(value));
}

/** What to write in place of an export that seems meant as an option, unless the task has that option. */
function remedyFor(name: string, options: Options): string | undefined {
  const option = optionMeantBy(name);
  if (option === 'timezone') {
    const isSet = options.schedule && sourceOf(options.schedule as Schedule)?.timezone;
    return isSet ? undefined : 'Give it to the schedule, as in cron(pattern, { timezone }).';
  }
  if (!option || option in options || option === 'data' || isCadence(option)) return undefined;
  return option === name ? 'Move it into the default export.' : `Use the option ${option}.`;
}

/** The fields of `sources` that are not among a task's options. A function is a helper. */
function findUnread(options: Options, sources: unknown[]): Export[] {
  return sources
    .flatMap((source) => Object.entries(Object(source)))
    .filter(([name, value]) => name !== 'default' && !(name in options) && typeof value !== 'function');
}

/** Warns of a task that runs on every tick for want of a cadence, and of each export that seems meant as an option. */
export function warnOfJob(options: Options, sources: unknown[]): void {
  const unread = findUnread(options, sources);
  const warn = (text: string): void => console.warn(`loadTasks: the task ${show(options.id)} ${text}`);
  // These two only say when a cadence begins.
  if (!Object.keys(options).some((name) => isCadence(name) && name !== 'tickDelay' && name !== 'lastRunAt')) {
    const [name] = unread.find(looksLikeCadence) ?? [];
    warn(
      `runs on every tick, since its file${name ? `'s ${show(name)} is not read as an option` : ' names no cadence'}. ` +
        'Export every or schedule to say when it runs, or tickInterval = 1 if every tick is right.',
    );
  }
  for (const [name] of unread) {
    const remedy = remedyFor(name, options);
    if (remedy) warn(`ignores its file's ${show(name)}. ${remedy}`);
  }
}

/** The same for a `Task`. That does not tell whether `tickInterval: 1` was written, so only an export casts doubt on it. */
export function warnOfTask(task: Task, exports: Options): void {
  const defaults = new Task({ id: task.id, callback() {} });
  const given = OPTION_NAMES.filter((name) => task[name] !== defaults[name]);
  const options = { id: task.id, ...Object.fromEntries(given.map((name) => [name, task[name]])) };
  const isInDoubt = exports.tickInterval !== 1 && findUnread(options, [exports]).some(looksLikeCadence);
  warnOfJob(isInDoubt ? options : { tickInterval: 1, ...options }, [exports]);
}
