import type { Cancel } from '../../core/ticking/clock.js';
import type { HeapEntry } from '../../core/ticking/heap.js';
import type { Occurrence } from '../scheduling/occurrence.js';
import type { Job } from '../timer/job.js';
import type { Run, RunRecord } from './run.js';

/** Due runs that have not started. */
export interface Ticket extends HeapEntry {
  readonly job: Job;
  occurrence: Occurrence;
  /** How many runs are left on it. At 0 it is void. */
  count: number;
  /** What it waits for: a lane of its task, or, holding one, a slot under the timer's limit. */
  waitsFor?: 'lane' | 'slot';
  /** The random delay that it got, in ms. */
  jitter?: number;
  cancelDelay?: Cancel;
  /** Whether `when` and `until` have just agreed to it. */
  approved?: boolean;
  /** Starts whatever the limits. */
  force?: boolean;
  /** Present on a run that was requested, as by `runNow`. The caller hears how it went, so no skip is reported. */
  onEnd?: (run: Run | null) => void;
}

/** A run in flight. */
export interface Flight {
  readonly job: Job;
  readonly run: RunRecord;
  /** Monotonic time. */
  readonly start: number;
  onEnd?: (run: Run) => void;
  cancelTimeout?: Cancel;
  /** Present until the run has been reported as slow. */
  cancelWarning?: Cancel;
  /** Its promise has resolved, but it has not called `done`. */
  lacksDone?: boolean;
}

export function pull<T>(list: T[], item: T): void {
  const index = list.indexOf(item);
  if (index >= 0) list.splice(index, 1);
}

/** The runs of one task that are in flight or waiting. */
export class Lanes {
  /** By lane number. */
  readonly #flights: (Flight | undefined)[] = [];
  running = 0;
  /** Every ticket, wherever it waits. */
  readonly tickets: Ticket[] = [];
  /** The tickets that wait for a lane, oldest first. */
  readonly backlog: Ticket[] = [];
  /** How many lanes are held by tickets that wait for a slot. */
  held = 0;
  /** How many runs of a `rate` have started since the event loop last had a turn, and from when. */
  burst = 0;
  burstStart = 0;
  /** Present while a `rate` lets the event loop have a turn. */
  cancelRest: Cancel | undefined;

  get flights(): Flight[] {
    return this.#flights.filter((flight) => !!flight);
  }

  get isIdle(): boolean {
    return !this.running && !this.tickets.length;
  }

  /** The lowest lane that has no run. */
  get freeLane(): number {
    return this.running < this.#flights.length ? this.#flights.indexOf(undefined) : this.running;
  }

  occupy(flight: Flight): void {
    this.#flights[flight.run.lane] = flight;
    this.running++;
  }

  vacate(flight: Flight): void {
    this.#flights[flight.run.lane] = undefined;
    this.running--;
  }
}

/** The job's lanes, made if need be. */
export function lanesOf(job: Job): Lanes {
  job.more.lanes ??= new Lanes();
  return job.more.lanes;
}
