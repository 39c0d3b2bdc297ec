// Scheduling keeps a cadence within these dates. These policies do the same for a run that has had to wait.
import { dateOption } from '../../input/option.js';
import type { PolicyOption } from '../policy.js';

/** No run starts before this date. Whoever requests a run has seen to that already. */
export const startDate: PolicyOption<number> = {
  ...dateOption,
  create: (date, { clock }) => ({ check: (due) => !due.isRequested && clock.wallTime() < date && 'cancelled' }),
};

/** No run starts at or after this date. */
export const stopDate: PolicyOption<number> = {
  ...dateOption,
  create: (date, { clock }) => ({
    check: () => clock.wallTime() >= date && 'cancelled',
    skipsUntil: (runDate) => runDate >= date && Infinity,
  }),
};
