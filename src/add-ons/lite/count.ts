// What a countdown and a stopwatch share: a count of ms that can be paused, and its stored form.
import { type Reader, refuse } from '../../core/input/readers.js';

const STATES = ['idle', 'running', 'paused'] as const;
type State = (typeof STATES)[number];

/** The part of `toJSON()` that a countdown and a stopwatch share. */
export interface StoredCount {
  /** The version of the format. */
  version: 1;
  /** The state. A countdown that is done is running, with nothing left. */
  state: State;
  /** The ms that were left, or had passed. */
  ms: number;
  /** When that was, in epoch ms. A count that is running goes on from then. */
  savedAt: number;
}

interface Count {
  readonly state: State;
  /** The ms now. They are never negative. */
  ms(): number;
  /** Goes on from `ms`, which were true `age` ms ago. */
  set(state: State, ms: number, age?: number): void;
}

/** Makes a count that goes up (1) or down (-1) with `time` while it is running. */
export function createCount(direction: 1 | -1, time: () => number): Count {
  let base = 0;
  let since = 0;
  const count = {
    state: 'idle' as State,
    ms: () => Math.max(0, count.state === 'running' ? base + direction * (time() - since) : base),
    set(state: State, ms: number, age = 0) {
      count.state = state;
      base = ms;
      since = time() - age;
    },
  };
  return count;
}

/** Makes the reader of the option `from`. `numbers` names the format's own fields. */
export function readStored<T extends StoredCount>(format: string, ...numbers: (keyof T)[]): Reader<T> {
  return (value, name) => {
    const stored = value as T & { format: unknown };
    const isWhole =
      STATES.includes(stored.state) &&
      [...numbers, 'ms' as const, 'savedAt' as const].every((field) => Number.isFinite(stored[field]));
    if (stored.format === format && stored.version === 1 && isWhole) return stored;
    return refuse(name, value, `an object from toJSON(), in version 1 of "${format}"`);
  };
}
