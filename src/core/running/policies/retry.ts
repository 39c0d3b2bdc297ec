import { type Duration, readDuration } from '../../input/duration.js';
import { aFunction, isObject, type Reader, readFactor, readOptions, wholeNumber } from '../../input/readers.js';
import { label } from '../../input/task-id.js';
import type { PolicyOption, PolicyRun, PolicyTools } from '../policy.js';
import { atOnce } from './conditions.js';

/** The option `retry`, once it is checked. */
export interface Retry {
  /** How many more attempts may follow the first. */
  readonly times: number;
  /** The first wait, or a function of the attempt that has failed. Where that gives nothing, the default wait holds. */
  readonly delay: number | ((attempt: number, error: Error) => Duration | null | undefined);
  /** Each further wait is so many times longer. */
  readonly factor: number;
  /** The longest wait. */
  readonly max?: number;
  /** Whether an error is worth another attempt. If not, the run fails at once. */
  readonly when?: (error: Error) => boolean;
}

const DEFAULT_DELAY = 1000;

const readTimes = /* @__PURE__ */ wholeNumber(0, true);

const readDelay: Reader<Retry['delay']> = (value, name) =>
  typeof value === 'function' ? (value as Retry['delay']) : readDuration(value, name);

const readWhen = /* @__PURE__ */ aFunction<Retry['when']>();
const READERS = { times: readTimes, delay: readDelay, factor: readFactor, max: readDuration, when: readWhen };

const readRetry: Reader<Retry> = (value, name) => {
  if (!isObject(value)) return readRetry({ times: readTimes(value, name) }, name);
  const { times, delay = DEFAULT_DELAY, factor = 2, max, when } = readOptions(value, name, READERS);
  const optional = { ...(max !== undefined && { max }), ...(when && { when }) };
  return Object.freeze({ times: readTimes(times, `${name}: times`), delay, factor, ...optional });
};

/** The ms until a run's next attempt, or `undefined` if it gets none. Throws if a function of the user's is at fault. */
function nextDelay(retry: Retry, { task, record }: PolicyRun, error: Error, events: PolicyTools['events']) {
  const { times, delay, factor, max = Number.MAX_SAFE_INTEGER, when } = retry;
  const { attempt } = record;
  if (attempt > times || (when && !atOnce(when(error), 'retry.when', task, events))) return undefined;
  const grown = (first: number): number => first && Math.min(max, first * factor ** (attempt - 1));
  if (typeof delay === 'number') return grown(delay);
  const given = atOnce(delay(attempt, error), 'retry.delay', task, events) ?? grown(DEFAULT_DELAY);
  return Math.min(max, readDuration(given, `${label(task.id)}: retry.delay(${attempt})`));
}

/** Tries a failed attempt again within the same run, after a wait that grows each time. */
export const retry: PolicyOption<Retry> = {
  read: readRetry,
  create(value, { alarms, events, runs }) {
    /** For each run that waits for its next attempt, the function that ends the wait and fails the run. */
    const waits = new Map<PolicyRun, () => void>();
    const wait = (run: PolicyRun, error: Error, delay: number): void => {
      const cancel = alarms.after(delay, () => {
        waits.delete(run);
        runs.attemptAgain(run);
      });
      waits.set(run, () => {
        waits.delete(run);
        cancel();
        runs.fail(run, error);
      });
      events.emit('taskRetry', { run: run.record, error, delay }, run.task);
    };
    return {
      takeFailure(run, error) {
        try {
          const delay = nextDelay(value, run, error as Error, events);
          if (delay === undefined) return false;
          if (run.isStopped) runs.fail(run, error);
          else wait(run, error as Error, delay);
          return true;
        } catch (fault) {
          events.reportError(fault, run.task);
          return false;
        }
      },
      onStop: (run) => waits.get(run)?.(),
    };
  },
};
