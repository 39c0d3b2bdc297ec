import { readDuration } from '../../input/duration.js';
import type { PolicyOption } from '../policy.js';

/** Skips a run that would start this long after it was due. A delay that it was given on purpose does not count. */
export const maxLateness: PolicyOption<number> = {
  read: readDuration,
  create: (limit, { clock }) => ({
    check({ dueAt }, delay) {
      const lateness = clock.now() - dueAt - delay;
      return lateness > 0 && lateness >= limit && 'late';
    },
  }),
};
