import { refuse } from '../../core/input/readers.js';
import type { Schedule } from '../../index.js';

/** Makes a schedule whose `next` is only ever given a valid time in whole ms. */
export function createSchedule(description: string, next: Schedule['next']): Required<Schedule> {
  return {
    description,
    next(after) {
      const instant = new Date(after).getTime();
      if (Number.isNaN(instant)) refuse('next: after', after, 'a time in epoch ms');
      return next(instant);
    },
  };
}
