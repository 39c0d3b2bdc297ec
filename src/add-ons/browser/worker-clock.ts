import { hostClock } from '../../core/ticking/host-clock.js';
import type { Clock } from '../../index.js';

/** `[id, ms]` sets a timeout that answers with `id`, and `[id]` clears it. */
const WORKER_SOURCE = `
const handles = new Map();
onmessage = ({ data: [id, ms] }) => {
  clearTimeout(handles.get(id));
  handles.delete(id);
  if (ms) handles.set(id, setTimeout(() => { handles.delete(id); postMessage(id); }, ms));
};`;

/**
 * A clock that stays on time in a hidden tab, where browsers throttle the page's timeouts but not a
 * worker's. The worker exists only while something sleeps. Where there can be none, the clock warns
 * once and works as the default one does.
 */
export function workerClock(): Clock {
  const sleepers = new Map<number, () => void>();
  let serial = 0;
  let worker: Worker | undefined;
  let url: string | undefined;
  let isUnavailable = false;

  const dismiss = (): void => {
    worker?.terminate();
    if (url) URL.revokeObjectURL(url);
    worker = url = undefined;
  };

  const giveUp = (cause: unknown): void => {
    dismiss();
    if (!isUnavailable)
      console.warn('tickwell: workerClock() has no worker, so a hidden tab will be throttled.', cause);
    isUnavailable = true;
  };

  const hire = (): void => {
    try {
      url = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));
      worker = new Worker(url);
      worker.onmessage = ({ data }) => sleepers.get(data)?.();
      worker.onerror = (event) => {
        event.preventDefault();
        giveUp(event.message ?? 'The Content Security Policy may need "worker-src blob:".');
      };
    } catch (error) {
      giveUp(String(error));
    }
  };

  const pageClock = hostClock();
  return {
    now: pageClock.now,
    wallTime: pageClock.wallTime,
    sleep(ms, wake, hints) {
      const id = serial++;
      const cancel = (): void => {
        if (!sleepers.delete(id)) return;
        cancelOnPage();
        worker?.postMessage([id]);
        // A timer that goes on has asked for its next sleep by then.
        queueMicrotask(() => sleepers.size || dismiss());
      };
      const ring = (): void => {
        cancel();
        wake();
      };
      // The page's timeout races the worker's, so no wake is lost while a worker starts, or if it fails to.
      const cancelOnPage = pageClock.sleep(ms, ring, hints);
      sleepers.set(id, ring);
      if (ms > 0) {
        if (!worker && !isUnavailable) hire();
        worker?.postMessage([id, Math.ceil(ms)]);
      }
      return cancel;
    },
  };
}
