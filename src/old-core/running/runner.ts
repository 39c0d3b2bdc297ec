import { TaskTimerError } from '../../core/input/errors.js';
import { backoffDelay } from '../input/backoff.js';
import { label, periodOf } from '../input/task-options.js';
import { type Occurrence, occurrence } from '../scheduling/occurrence.js';
import type { Engine } from '../timer/engine.js';
import { isThenable } from '../timer/events/dispatcher.js';
import type { Job } from '../timer/job.js';
import { type Flight, lanesOf } from './lanes.js';
import { RunRecord } from './run.js';

const ignore = (): void => {};
const toMicroseconds = (ms: number): number => Math.round(ms * 1000);

/** The life of a run: its record, its callback, its timeout and its outcome. */
export class Runner {
  /** Every recorded run in flight. */
  readonly flights = new Set<Flight>();
  /** How many runs have started since the timer did. */
  started = 0;
  readonly #engine: Engine;
  readonly #watchers = new Set<() => void>();
  /** The job whose callback is running without a record. */
  #unrecorded: Job | undefined;
  /** When that run started, in monotonic time. */
  #start = NaN;
  /** The record that such a run was given on the way. */
  #lateRecord: Flight | undefined;
  /** When the last unrecorded run ended, or NaN if anything has happened since. It saves reading the clock. */
  #time = NaN;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  forgetTime(): void {
    this.#time = NaN;
  }

  /**
   * Runs a plain task without allocating anything. The run gets its record only if it turns out
   * to need one: when it fails, goes on after its callback, or is looked at.
   */
  runUnrecorded(job: Job, due: Occurrence): void {
    const { clock, createdAt, events } = this.#engine;
    const start = Number.isNaN(this.#time) ? clock.now() : this.#time;
    this.#start = start;
    this.started++;
    job.runs++;
    job.firstRunAt ??= due.scheduledAt + (start - due.dueAt);
    job.last = Math.floor(due.scheduledAt - createdAt);
    job.lastLateness = toMicroseconds(start - due.dueAt);
    this.#unrecorded = job;
    let result: unknown;
    try {
      result = job.callback.call(job.task, job.task, ignore);
      if (this.#unrecorded && !isThenable(result) && !job.extras?.emitter && !events.watchesRuns) {
        this.#unrecorded = undefined;
        this.#time = clock.now();
        job.lastDuration = toMicroseconds(this.#time - start);
        job.lastResult = result;
        if (job.extras?.failuresInRow) job.extras.failuresInRow = 0;
        return;
      }
    } catch (error) {
      this.#fail(this.#takeLateRecord(), error);
      return;
    }
    this.#follow(this.#takeLateRecord(), () => result, false);
  }

  /** Gives the unrecorded run, if there is one, its record. Whatever deals with runs in flight calls this first. */
  record(): void {
    const job = this.#unrecorded;
    if (!job) return;
    this.#unrecorded = undefined;
    this.#lateRecord = this.#takeOff(job, this.#recordOf(job), this.#start);
  }

  newestRun(job: Job): RunRecord | undefined {
    this.record();
    if (typeof job.last === 'number') {
      job.last = Object.assign(this.#recordOf(job), { duration: job.lastDuration / 1000, result: job.lastResult });
    }
    return job.last;
  }

  start(job: Job, due: Occurrence, onEnd?: Flight['onEnd']): void {
    const { alarms, clock, events } = this.#engine;
    const { callback, task } = job;
    const { timeout, warnAfter } = job.options;
    this.started++;
    if (due.reason === 'manual') job.more.manualRuns = (job.more.manualRuns ?? 0) + 1;
    else job.runs++;
    const run = new RunRecord(job.allRuns, due, lanesOf(job).freeLane, clock.wallTime());
    const flight = this.#takeOff(job, run, clock.now());
    job.firstRunAt ??= run.startedAt;
    flight.onEnd = onEnd;
    if (warnAfter !== undefined) flight.cancelWarning = alarms.after(warnAfter, () => this.#warnOfSlowness(flight));
    if (timeout) {
      flight.cancelTimeout = alarms.after(timeout, () =>
        this.giveUp(flight, new TaskTimerError('TIMEOUT', `${label(job.id)} timed out after ${timeout} ms.`)),
      );
    }

    events.emit('task', job, { run });
    const takesDone = callback.length > 1;
    const done = (error?: unknown, result?: unknown): void =>
      error ? this.#fail(flight, error) : this.#succeed(flight, result);
    // A listener may have started another run, and the callback must find its own.
    job.last = run;
    this.#follow(flight, () => callback.call(task, task, takesDone ? done : ignore), takesDone);
  }

  /** Aborts a run and ends it there and then. With an `error`, it has failed. */
  giveUp(flight: Flight, error?: Error): void {
    this.#end(flight, !!error, () => {
      flight.run.error = error;
      RunRecord.abort(flight.run, error);
    });
  }

  /** Asks runs to stop. They end when their callbacks do. */
  abort(flights: Flight[]): void {
    for (const flight of flights) if (this.flights.has(flight)) RunRecord.abort(flight.run);
  }

  /** Resolves once `isDone`, which is asked now and whenever runs have ended. */
  watch(isDone: () => boolean): Promise<void> {
    this.record();
    return new Promise((resolve) => {
      const watcher = (): void => {
        if (!isDone()) return;
        this.#watchers.delete(watcher);
        resolve();
      };
      this.#watchers.add(watcher);
      watcher();
    });
  }

  checkWatchers(): void {
    for (const watcher of this.#watchers) watcher();
  }

  warnOfMissingDone(job: Job): void {
    if (job.callback.length < 2 || job.more.warnedOfDone || !lanesOf(job).flights.some(({ lacksDone }) => lacksDone))
      return;
    job.more.warnedOfDone = true;
    console.warn(
      `${label(job.id)} is skipped because its callback has not called done. Call it, or drop that parameter.`,
    );
  }

  #recordOf(job: Job): RunRecord {
    const due = occurrence('scheduled', this.#engine.createdAt + (job.last as number), NaN);
    return new RunRecord(job.allRuns, due, 0, due.scheduledAt + job.lastLateness / 1000);
  }

  #takeLateRecord(): Flight {
    this.record();
    const flight = this.#lateRecord as Flight;
    this.#lateRecord = undefined;
    this.forgetTime();
    return flight;
  }

  #takeOff(job: Job, run: RunRecord, start: number): Flight {
    const flight = { job, run, start };
    job.last = run;
    job.lastResult = undefined;
    lanesOf(job).occupy(flight);
    this.flights.add(flight);
    return flight;
  }

  /** Ends a run with what `call` throws, returns or promises. */
  #follow(flight: Flight, call: () => unknown, takesDone: boolean): void {
    try {
      const result = call();
      if (isThenable(result)) {
        result.then(
          (value) => {
            if (takesDone) flight.lacksDone = true;
            else this.#succeed(flight, value);
          },
          (error) => this.#fail(flight, error),
        );
      } else if (!takesDone) {
        this.#succeed(flight, result);
      }
    } catch (error) {
      this.#fail(flight, error);
    }
  }

  #succeed(flight: Flight, result: unknown): void {
    this.#end(flight, false, () => {
      flight.run.result = result;
    });
  }

  #fail(flight: Flight, error: unknown): void {
    const failed = !RunRecord.heardAbort(flight.run);
    this.#end(flight, failed, () => {
      if (failed) flight.run.error = error;
    });
  }

  #warnOfSlowness(flight: Flight): void {
    flight.cancelWarning = undefined;
    this.#engine.events.emit('taskSlow', flight.job, { run: flight.run });
  }

  /** Only the first end of a run counts. */
  #end(flight: Flight, failed: boolean, setOutcome: () => void): void {
    const { admission, clock, events, planner, settings, ticker } = this.#engine;
    const { job, run } = flight;
    if (!this.flights.has(flight)) return;
    admission.advance(job, () => {
      const now = clock.now();
      this.flights.delete(flight);
      lanesOf(job).vacate(flight);
      flight.cancelTimeout?.();
      flight.cancelWarning?.();
      run.duration = now - flight.start;
      if (job.cadence === 'cooldown') planner.restartCooldown(job, ticker.time);
      setOutcome();
      if (failed) this.#countFailure(job, now);
      else if (!run.aborted && job.more.failuresInRow) job.more.failuresInRow = job.more.backoffUntil = undefined;

      // No alarm can ring while a callback holds the thread.
      if (flight.cancelWarning && run.duration > (job.options.warnAfter ?? Infinity)) this.#warnOfSlowness(flight);
      if (failed && !events.emit('taskError', job, { run, error: run.error as Error }) && !settings.silentErrors) {
        console.error('%s failed:', label(job.id), run.error);
      }
      events.emit('taskEnd', job, { run });
      flight.onEnd?.(run);
    });
  }

  #countFailure(job: Job, now: number): void {
    const { events, settings } = this.#engine;
    const { backoff } = job.options;
    const extras = job.more;
    extras.failures = (extras.failures ?? 0) + 1;
    extras.failuresInRow = (extras.failuresInRow ?? 0) + 1;
    if (!backoff) return;
    try {
      const period = periodOf(job.settings, settings.interval);
      extras.backoffUntil = now + backoffDelay(backoff, extras.failuresInRow, period, label(job.id));
    } catch (error) {
      events.fault(error, job);
    }
  }
}
