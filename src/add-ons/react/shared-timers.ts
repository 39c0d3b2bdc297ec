// The timers of tasks that were given none. Those that mount together share one, so that they run on the same ticks.
import { TaskTimer } from '../../index.js';

/** Tasks can join these without falling out of step. */
const unstarted = /* @__PURE__ */ new Set<TaskTimer>();

/** A timer with that interval which has not been started, and has no task with that id. */
export function sharedTimer(interval: number, id: string): TaskTimer {
  const timer = [...unstarted].find((each) => each.interval === interval && !each.get(id)) ?? new TaskTimer(interval);
  unstarted.add(timer);
  return timer;
}

/** Starts a timer, if it is a shared one that is yet to start. Call it once all its tasks have joined. */
export function startShared(timer: TaskTimer): void {
  if (unstarted.delete(timer)) timer.start();
}

/** Stops a shared timer if its last task has left. */
export function releaseShared(timer: TaskTimer): void {
  if (timer.taskCount) return;
  unstarted.delete(timer);
  timer.stop();
}
