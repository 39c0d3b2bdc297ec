// The work that the benchmarks of many tasks give out, and what a user would write by hand for the same work.

/** The timer's interval, in ms. */
export const INTERVAL = 20;
const TIMEOUT = 5000;

/** Periods of 1 to 100 ticks, equally common. The prime keeps tasks that were added together from being due together. */
const mixed = (index) => 1 + ((index * 7919) % 100);

const onTicks = (ticks) => ({ tickInterval: ticks });
const every = (ticks) => ({ every: ticks * INTERVAL });

/** Skips a run while the last one is going, as a task does. After `timeout` ms, if given, it stops waiting for it. */
function withoutOverlap(callback, timeout) {
  let isRunning = false;
  return () => {
    if (isRunning) return;
    isRunning = true;
    const deadline = timeout && setTimeout(() => (isRunning = false), timeout);
    const end = () => {
      isRunning = false;
      clearTimeout(deadline);
    };
    callback().then(end, end);
  };
}

/**
 * `period(index)` is a task's period in ticks, and `options(period)` are its options on a timer. A library that only
 * repeats a function is given `byHand(callback)`, where the callback alone would not do the same work.
 * `heard` names an event that the timer has a listener for, and `age` is the ms since the library was imported.
 */
export const WORKLOADS = {
  idle: { period: () => 100_000, options: onTicks },
  mixed: { period: mixed, options: onTicks },
  allDue: { period: () => 1, options: onTicks },
  every: { period: mixed, options: every },
  heard: { period: mixed, options: every, heard: 'taskEnd' },
  aged: { period: mixed, options: every, age: 40 * 86_400_000 },
  async: { period: mixed, options: every, isAsync: true, byHand: (callback) => withoutOverlap(callback) },
  timeout: {
    period: mixed,
    options: (ticks) => ({ ...every(ticks), timeout: TIMEOUT }),
    isAsync: true,
    byHand: (callback) => withoutOverlap(callback, TIMEOUT),
  },
};
