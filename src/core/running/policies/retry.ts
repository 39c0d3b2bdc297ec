import { readDuration } from '../../input/duration.js';
import { isObject, type Reader, readFactor, readOptions, wholeNumber } from '../../input/readers.js';
import type { PolicyOption, PolicyRun } from '../policy.js';

/** The option `retry`, once it is checked. */
export interface Retry {
  readonly times: number;
  readonly delay: number;
  readonly factor: number;
  readonly max?: number;
}

const readTimes = /* @__PURE__ */ wholeNumber(0, true);

const readRetry: Reader<Retry> = (value, name) => {
  if (!isObject(value)) return readRetry({ times: readTimes(value, name) }, name);
  const readers = { times: readTimes, delay: readDuration, factor: readFactor, max: readDuration };
  const { times, delay = 1000, factor = 2, max } = readOptions(value, name, readers);
  return Object.freeze({ times: readTimes(times, `${name}: times`), delay, factor, ...(max !== undefined && { max }) });
};

/** Tries a failed attempt again within the same run, after a wait that grows each time. */
export const retry: PolicyOption<Retry> = {
  read: readRetry,
  create({ times, delay: firstDelay, factor, max = Number.MAX_SAFE_INTEGER }, { alarms, events, runs }) {
    /** For each run that waits for its next attempt, the function that ends the wait and fails the run. */
    const waits = new Map<PolicyRun, () => void>();
    return {
      takeFailure(run, error) {
        const { attempt } = run.record;
        if (attempt > times) return false;
        if (run.isStopped) {
          runs.fail(run, error);
          return true;
        }
        const delay = firstDelay && Math.min(max, firstDelay * factor ** (attempt - 1));
        const cancel = alarms.after(delay, () => {
          waits.delete(run);
          runs.attemptAgain(run);
        });
        waits.set(run, () => {
          waits.delete(run);
          cancel();
          runs.fail(run, error);
        });
        events.emit('taskRetry', { run: run.record, error: error as Error, delay }, run.task);
        return true;
      },
      onStop: (run) => waits.get(run)?.(),
    };
  },
};
