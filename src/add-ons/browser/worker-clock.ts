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
 * A `clock` option that keeps a timer on time in a hidden tab. Browsers slow down the timeouts of such a tab, but not
 * those of a Web Worker, so this clock waits in one. The worker exists only while the timer is waiting for something.
 * If no worker can be started, the clock warns once and then works like the default clock.
 */
export function workerClock(): Clock {
  const sleepers = new Map<number, () => void>();
  let serial = 0;
  let worker: Worker | undefined;
  let url: string | undefined;
  let isUnavailable = false;

  const stopWorker = (): void => {
    worker?.terminate();
    if (url) URL.revokeObjectURL(url);
    worker = url = undefined;
  };

  const giveUp = (cause: unknown): void => {
    stopWorker();
    if (!isUnavailable)
      console.warn(
        'tickwell: workerClock() has no worker, so ticks will come late while the tab is hidden. The cause:',
        cause,
      );
    isUnavailable = true;
  };

  const startWorker = (): void => {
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
        // A running timer asks for its next sleep before this microtask, and so keeps the worker.
        queueMicrotask(() => sleepers.size || stopWorker());
      };
      const ring = (): void => {
        cancel();
        wake();
      };
      // The page sets a timeout too, and the first of the two wins. That covers a worker that is slow to start, or fails.
      const cancelOnPage = pageClock.sleep(ms, ring, hints);
      sleepers.set(id, ring);
      if (ms > 0) {
        if (!worker && !isUnavailable) startWorker();
        worker?.postMessage([id, Math.ceil(ms)]);
      }
      return cancel;
    },
  };
}
