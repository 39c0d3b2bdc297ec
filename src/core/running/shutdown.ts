import { TaskTimerError } from '../input/errors.js';
import { show } from '../input/readers.js';
import type { Alarms } from '../ticking/alarms.js';
import type { Cancel, Clock } from '../ticking/clock.js';
import { createWait, type Drains } from './drains.js';
import type { Runner } from './runner.js';
import type { TaskRuns } from './task-runs.js';

/** How long a shutdown may take, in ms. */
export interface ShutdownLimits {
  grace?: number;
  timeout?: number;
}

/** What a shutdown is made from. */
export interface ShutdownParts<Task extends TaskRuns> {
  runner: Runner<Task>;
  drains: Drains<Task>;
  clock: Clock;
  alarms: Alarms;
  stop(): void;
  /** What add-ons have still to do once the runs have ended. */
  steps: ReadonlySet<() => Promise<void>>;
}

/** Stops the timer and sees out the runs that are in flight at that moment. */
export async function shutDown<Task extends TaskRuns>(
  { runner, drains, clock, alarms, stop, steps }: ShutdownParts<Task>,
  { grace = 0, timeout }: ShutdownLimits,
): Promise<void> {
  const start = clock.now();
  const runs = runner.active.toArray();
  stop();

  let error: TaskTimerError | undefined;
  const timedOut = createWait();
  const giveUp = (): void => {
    const left = runs.filter(({ phase }) => phase !== 'ended');
    const ids = [...new Set(left.map(({ task }) => show(task.id)))].join(', ');
    const what = ids ? `the runs of ${ids}` : 'an add-on that was still writing';
    error = new TaskTimerError('SHUTDOWN_TIMEOUT', `Shutdown gave up after ${timeout} ms on ${what}.`);
    for (const run of left) runner.giveUp(run);
    timedOut.resolve();
  };
  // The caller awaits this, so even an unref'd timer keeps the process alive for it.
  const cancels: Cancel[] = [alarms.keepAlive()];
  if (grace) cancels.push(alarms.at(start + grace, () => runner.abort(runs)));
  else runner.abort(runs);
  if (timeout !== undefined) cancels.push(alarms.at(start + timeout, giveUp));
  const cancelAlarms = (): void => {
    for (const cancel of cancels.splice(0)) cancel();
  };

  let ended = 0;
  await drains.until(() => {
    while (runs[ended]?.phase === 'ended') ended++;
    if (ended === runs.length && !steps.size) cancelAlarms();
    return ended === runs.length;
  });
  if (steps.size) {
    const finishing = Promise.all(Array.from(steps, (step) => step()));
    if (!error) await Promise.race([finishing, timedOut.promise]);
  }
  cancelAlarms();
  if (error) throw error;
}
