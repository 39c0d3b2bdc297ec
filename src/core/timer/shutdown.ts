import { TaskTimerError } from '../input/errors.js';
import { show } from '../input/readers.js';
import { createWait } from '../running/drains.js';
import type { Parts } from './parts.js';

/** How long a shutdown may take, in ms. */
export interface ShutdownLimits {
  grace?: number;
  timeout?: number;
}

/** Stops the timer and sees out the runs that are in flight at that moment, and then the steps of add-ons. */
export async function shutDown(
  { settings, loop: { alarms }, runner, drains }: Parts,
  { stop, shutdownSteps: steps }: { stop(): void; shutdownSteps: ReadonlySet<() => Promise<void>> },
  { grace = 0, timeout }: ShutdownLimits,
): Promise<void> {
  const start = settings.clock.now();
  const runs = runner.active.toArray();
  stop();

  let error: TaskTimerError | undefined;
  const timedOut = createWait();
  const giveUp = (): void => {
    const left = runs.filter(({ phase }) => phase !== 'ended');
    const ids = [...new Set(left.map(({ task }) => show(task.id)))].join(', ');
    const rest = runner.wrapCalls.size ? "the timer's wrap" : 'an add-on that was still writing';
    const what = ids ? `the runs of ${ids}` : rest;
    error = new TaskTimerError('SHUTDOWN_TIMEOUT', `Shutdown gave up after ${timeout} ms on ${what}.`);
    for (const run of left) runner.giveUp(run);
    timedOut.resolve();
  };
  // The caller awaits this, so even an unref'd timer keeps the process alive for it.
  const cancels = [alarms.keepAlive()];
  if (grace) cancels.push(alarms.at(start + grace, () => runner.abort(runs)));
  else runner.abort(runs);
  if (timeout !== undefined) cancels.push(alarms.at(start + timeout, giveUp));
  const cancelAlarms = (): void => {
    for (const cancel of cancels.splice(0)) cancel();
  };

  const hasMoreToDo = (): boolean => steps.size + runner.wrapCalls.size > 0;
  let ended = 0;
  await drains.until(() => {
    while (runs[ended]?.phase === 'ended') ended++;
    if (ended === runs.length && !hasMoreToDo()) cancelAlarms();
    return ended === runs.length;
  });
  if (hasMoreToDo()) {
    const finishing = Promise.all([...runner.wrapCalls, ...Array.from(steps, (step) => step())]);
    if (!error) await Promise.race([finishing, timedOut.promise]);
  }
  cancelAlarms();
  if (error) throw error;
}
