// A setup file for suites that only compute. They, and the programs that they start, give way to the suites that
// run beside them on the real clock.
import { constants, getPriority, setPriority } from 'node:os';

setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
