// Every function of the host is looked up at the call, so that fake timers installed later take effect.
import type { Cancel, Clock } from './clock.js';

/** A timeout takes at least about this many ms longer than it was set for. */
const LATENCY = 0.15;
/** The longest that a precise sleep holds the thread, in ms. */
const MAX_HOLD = 2;
/** A blocked thread wakes about this many ms late, so the end of a hold is spun. */
const SPIN = 0.15;
/** Bounds a spin under fake timers, where time stands still. */
const MAX_SPINS = 30_000;

/** Node has `process` behind a getter, which is too slow to go through for every run. */
const nodeProcess = globalThis.process as typeof process | undefined;

function monotonicNow(): number {
  const time = nodeProcess?.hrtime?.();
  return time ? time[0] * 1e3 + time[1] / 1e6 : performance.now();
}

function afterTimeout(ms: number, wake: () => void, unref?: boolean): Cancel {
  const handle = setTimeout(wake, ms);
  if (unref) handle.unref?.();
  return () => clearTimeout(handle);
}

function nextMacrotask(wake: () => void): Cancel {
  // Never unref'd: Node would let the event loop block with the immediate still pending.
  if (typeof setImmediate === 'function') {
    const handle = setImmediate(wake);
    return () => clearImmediate(handle);
  }
  if (typeof MessageChannel !== 'function') return afterTimeout(0, wake);
  // Unlike timeouts, messages are not throttled in a hidden tab.
  const { port1, port2 } = new MessageChannel();
  const cancel = (): void => {
    port1.removeEventListener('message', onMessage);
    port1.close();
  };
  const onMessage = (): void => {
    cancel();
    wake();
  };
  // zone.js calls a listener in the zone where it was added, but `onmessage` outside any.
  port1.addEventListener('message', onMessage);
  port1.start();
  port2.postMessage(0);
  return cancel;
}

/** What a hold blocks on. Nothing writes to it, and making one takes longer than the hold may be late. */
let neverSignalled: Int32Array | undefined;

function holdUntil(deadline: number): void {
  try {
    neverSignalled ??= new Int32Array(new SharedArrayBuffer(4));
    Atomics.wait(neverSignalled, 0, 0, deadline - monotonicNow() - SPIN);
  } catch {
    // A page's main thread may not block, so there the whole hold is spun.
  }
  for (let spins = 0; spins < MAX_SPINS && monotonicNow() < deadline; spins++);
}

/**
 * Fake timers that leave `now()` real wake the timer while no time has passed, so nothing would ever fall due.
 * Returns a function to call at each wake, with the ms by which it came early.
 */
function watchForFakeTimers(): (early: number) => void {
  let totalEarly = 0;
  let hasWarned = false;
  return (early) => {
    // Browsers may count time in steps of 100 ms, so that a wake looks early. Later ones then look late, and even it out.
    totalEarly = early > MAX_HOLD ? totalEarly + early : 0;
    if (hasWarned || totalEarly < (nodeProcess?.versions?.node ? 15 : 500)) return;
    hasWarned = true;
    console.warn(
      'tickwell: setTimeout is fake, but process.hrtime or performance.now is real, so time does not pass. ' +
        'Fake those too, or pass a ManualClock from "tickwell/testing" as the clock option.',
    );
  };
}

/** The clock of the process or page that the code runs in. */
export function hostClock(): Clock {
  const onWake = watchForFakeTimers();
  return {
    now: monotonicNow,
    wallTime: () => Date.now(),
    sleep(ms, wake, hints) {
      if (ms <= 0) return nextMacrotask(wake);
      const deadline = monotonicNow() + ms;
      const finish = (): void => {
        onWake(deadline - monotonicNow());
        if (hints?.precise && deadline - monotonicNow() <= MAX_HOLD) holdUntil(deadline);
        wake();
      };
      if (!hints?.precise) return afterTimeout(Math.max(1, Math.ceil(ms - LATENCY)), finish, hints?.unref);
      if (ms < MAX_HOLD && !hints.unref) return nextMacrotask(finish);
      return afterTimeout(Math.max(0, Math.floor(ms - 1)), finish, hints.unref);
    },
  };
}
