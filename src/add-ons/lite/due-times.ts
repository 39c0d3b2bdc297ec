import { MEANT_AS_NOW } from '../../core/input/date.js';
import type { Clock } from '../../core/ticking/clock.js';

interface DueTimes {
  /** The ms until the next time. */
  untilNext(): number;
  /** Passes over the times that have come, and counts them. */
  take(): number;
}

/** The times of `every`. Time n is origin + n × period, so that no lateness adds up. */
export function dueTimes(clock: Clock, period: number, delay?: number, startDate?: number): DueTimes {
  const ageOfStart = (): number => (startDate === undefined ? 0 : clock.wallTime() - startDate);
  const firstWait = delay ?? (startDate === undefined ? period : 0);
  const age = ageOfStart();
  /** The monotonic time of the first run. It follows the calendar until the `startDate` has come. */
  let origin = clock.now() - age + firstWait;
  let hasStarted = age >= 0;
  // Times before the call are not made up, except the newest if the start was meant as now.
  let passed = Math.max(0, (age > MEANT_AS_NOW ? Math.ceil : Math.floor)((age - firstWait) / period));

  const untilNext = (): number => (hasStarted ? origin + passed * period - clock.now() : -ageOfStart());

  return {
    untilNext,
    take() {
      if (!hasStarted && ageOfStart() >= 0) {
        hasStarted = true;
        origin = clock.now() - ageOfStart() + firstWait;
      }
      const lateness = -untilNext();
      const count = lateness < 0 ? 0 : 1 + Math.floor(lateness / period);
      passed += count;
      return count;
    },
  };
}
