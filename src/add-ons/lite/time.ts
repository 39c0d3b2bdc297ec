import type { Cancel, Clock } from '../../core/ticking/clock.js';

/** Waking this often finds changes of the calendar, and keeps long waits from overflowing. */
const MAX_SLEEP = 10_000;
/** Browsers may count time in steps of 100 ms, so a smaller gain of the calendar means nothing. */
const SHORTEST_GAIN = 250;

/**
 * Calls `wake` after about `ms`, or sooner, or never if that is Infinity.
 * So whoever is woken looks at the time, does what is due, and sleeps again. That is why nothing is early.
 */
export function sleep(clock: Clock, ms: number, wake: () => void, unref?: boolean): Cancel | undefined {
  return ms < Infinity ? clock.sleep(Math.min(Math.max(ms, 0), MAX_SLEEP), wake, { unref }) : undefined;
}

/**
 * Gives a function that reads the time that has really passed, in ms from any origin. Monotonic time can stand still
 * while the machine sleeps, so this adds what the calendar gains on it. A calendar that is set back changes nothing.
 */
export function realTime(clock: Clock): () => number {
  let slept = 0;
  let lastLead = Infinity;
  return () => {
    // Monotonic time is read on both sides, so that a stall between the reads is not taken for sleep.
    const before = clock.now();
    const wallTime = clock.wallTime();
    const now = clock.now();
    const gain = wallTime - now - lastLead;
    if (gain > SHORTEST_GAIN) slept += gain;
    lastLead = wallTime - before;
    return now + slept;
  };
}
