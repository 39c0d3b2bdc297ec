// These few tests repeat one step many thousand times, or wait on the real clock. Each mutant that survives would pay
// for them all. Leaving tests out can only lower the score; THOROUGH=1 npm run mutate tries the survivors with them.
import { beforeEach } from 'vitest';

const SLOW = [
  /memory|100,000|thousands of/,
  /on the real clock/,
  /is exact over time/,
  /the work is bounded/,
  /`every: '30d'`/,
];

beforeEach(({ task, skip }) => skip(SLOW.some((name) => name.test(task.name))));
