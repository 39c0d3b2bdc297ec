import { type Duration, readDuration } from '../../input/duration.js';
import { isObject, type Reader, readFactor, readOptions, refuse } from '../../input/readers.js';
import { label } from '../../input/task-id.js';
import type { Outcome, Policy, PolicyOption, PolicyTask, PolicyTools } from '../policy.js';

export type Backoff = { readonly max: number; readonly factor: number } | ((failures: number) => Duration);

export const readBackoff: Reader<Backoff> = (value, name) => {
  if (typeof value === 'function') return value as Backoff;
  if (!isObject(value)) refuse(name, value, '{ max, factor } or a function');
  const { max, factor = 2 } = readOptions(value, name, { max: readDuration, factor: readFactor });
  return Object.freeze({ max: readDuration(max, `${name}: max`), factor });
};

/** How long to rest after so many failures in a row, in ms. Throws if the user's function is at fault. */
export function backoffDelay(backoff: Backoff, failures: number, period: number, owner: string): number {
  if (typeof backoff === 'function') return readDuration(backoff(failures), `${owner}: backoff(${failures})`);
  return period && Math.min(backoff.max, period * backoff.factor ** failures);
}

class BackoffPolicy implements Policy {
  /** In monotonic time. */
  restsUntil = -Infinity;
  #failuresInRow = 0;
  readonly #backoff: Backoff;
  readonly #tools: Pick<PolicyTools, 'clock' | 'events'>;

  constructor(backoff: Backoff, tools: Pick<PolicyTools, 'clock' | 'events'>, previous: Policy | undefined) {
    this.#backoff = backoff;
    this.#tools = tools;
    // A changed backoff ends the rest, but goes on counting.
    if (!(previous instanceof BackoffPolicy)) return;
    this.#failuresInRow = previous.#failuresInRow;
    if (previous.#backoff === backoff) this.restsUntil = previous.restsUntil;
  }

  check(): 'backoff' | false {
    return this.#tools.clock.now() < this.restsUntil && 'backoff';
  }

  skipsUntil(date: number): number | false {
    const { clock } = this.#tools;
    const rest = this.restsUntil - clock.now();
    const end = clock.wallTime() + rest;
    return rest > 0 && date < end && end;
  }

  onOutcome(task: PolicyTask, outcome: Outcome, now: number): void {
    if (outcome === 'succeeded') {
      this.#failuresInRow = 0;
      this.restsUntil = -Infinity;
    }
    if (outcome !== 'failed') return;
    try {
      this.restsUntil = now + backoffDelay(this.#backoff, ++this.#failuresInRow, task.period, label(task.id));
    } catch (error) {
      this.#tools.events.reportError(error, task);
    }
  }
}

/** After failures in a row, skips runs for longer and longer. A success ends that. */
export const backoff: PolicyOption<Backoff> = {
  read: readBackoff,
  create: (value, tools, previous) => new BackoffPolicy(value, tools, previous),
};
