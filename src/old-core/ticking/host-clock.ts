// Every global is looked up at the call, so that fake timers installed later take effect.
import type { Cancel, Clock } from '../../core/ticking/clock.js';

/** A timeout takes at least about this many ms longer than it was set for. */
const LATENCY = 0.15;
/** The longest that a precise sleep holds the thread, in ms. */
const MAX_HOLD = 2;
/** A blocked thread wakes about this many ms late, so the end of a hold is spun. */
const SPIN = 0.15;
/** Bounds a spin under fake timers, where time stands still. */
const MAX_SPINS = 30_000;

function now(): number {
  const time = globalThis.process?.hrtime?.();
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
    port1.onmessage = null;
    port1.close();
  };
  port1.onmessage = () => {
    cancel();
    wake();
  };
  port2.postMessage(0);
  return cancel;
}

/** What a hold blocks on. Nothing writes to it, and making one takes longer than the hold may be late. */
let neverSignalled: Int32Array | undefined;

function holdUntil(deadline: number): void {
  try {
    neverSignalled ??= new Int32Array(new SharedArrayBuffer(4));
    Atomics.wait(neverSignalled, 0, 0, deadline - now() - SPIN);
  } catch {
    // A page's main thread may not block, so there the whole hold is spun.
  }
  for (let spins = 0; spins < MAX_SPINS && now() < deadline; spins++);
}

function sleepPrecisely(ms: number, wake: () => void, unref?: boolean): Cancel {
  const deadline = now() + ms;
  const finish = (): void => {
    if (deadline - now() <= MAX_HOLD) holdUntil(deadline);
    const left = deadline - now();
    if (left <= 0) wake();
    else cancel = afterTimeout(1, finish, unref);
  };
  let cancel =
    ms < MAX_HOLD && !unref ? nextMacrotask(finish) : afterTimeout(Math.max(0, Math.floor(ms - 1)), finish, unref);
  return () => cancel();
}

/** The clock of the process or page that the code runs in. */
export const hostClock: Clock = {
  now,
  wallTime: () => Date.now(),
  sleep(ms, wake, hints) {
    if (ms <= 0) return nextMacrotask(wake);
    if (hints?.precise) return sleepPrecisely(ms, wake, hints.unref);
    return afterTimeout(Math.max(1, Math.ceil(ms - LATENCY)), wake, hints?.unref);
  },
};
