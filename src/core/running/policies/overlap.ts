import { oneOf } from '../../input/readers.js';
import type { PolicyOption } from '../policy.js';

/** When all lanes are busy: skip the run, let the newest one wait, or abort the oldest in flight. */
export const overlap: PolicyOption<'skip' | 'queue' | 'replace'> = {
  read: oneOf('skip', 'queue', 'replace'),
  default: 'skip',
  create: (choice) => ({ whenBusy: choice }),
};
