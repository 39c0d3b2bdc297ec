import { TaskTimerError } from '../../core/input/errors.js';
import { show } from '../../core/input/readers.js';
import type { Engine } from '../timer/engine.js';

/** Stops the timer and sees out the runs that are in flight at that moment. */
export async function shutDown(engine: Engine, grace: number, timeout: number | undefined): Promise<void> {
  const { alarms, clock, runner } = engine;
  const start = clock.now();
  runner.record();
  const flights = [...runner.flights];
  engine.stop();

  let error: TaskTimerError | undefined;
  const giveUp = (): void => {
    const left = flights.filter((flight) => runner.flights.has(flight));
    const ids = [...new Set(left.map(({ job }) => show(job.id)))].join(', ');
    error = new TaskTimerError('SHUTDOWN_TIMEOUT', `Shutdown gave up after ${timeout} ms on the runs of ${ids}.`);
    for (const flight of left) runner.giveUp(flight);
  };
  // The caller awaits this, so even an unref'd timer keeps the process alive for it.
  const cancels = [alarms.keepAlive()];
  if (grace) cancels.push(alarms.at(start + grace, () => runner.abort(flights)));
  else runner.abort(flights);
  if (timeout !== undefined) cancels.push(alarms.at(start + timeout, giveUp));

  let ended = 0;
  await runner.watch(() => {
    for (let flight = flights[ended]; flight; flight = flights[++ended]) if (runner.flights.has(flight)) return false;
    for (const cancel of cancels) cancel();
    return true;
  });
  if (error) throw error;
}
