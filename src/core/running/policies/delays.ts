import { readDuration } from '../../input/duration.js';
import { readBoolean } from '../../input/readers.js';
import type { PolicyOption } from '../policy.js';

/** Delays each run by a random amount up to this. */
export const jitter: PolicyOption<number> = {
  read: readDuration,
  create: (max, { draw }) =>
    max ? { delay: { ms: (spent) => draw({ max: Math.max(0, max - spent) }), isPerRun: true } } : {},
};

/** Starts runs on the next macrotask, not inside their tick. */
export const defer: PolicyOption<boolean> = {
  read: readBoolean,
  default: false,
  create: () => ({ delay: { ms: () => 0, isPerRun: false } }),
};
