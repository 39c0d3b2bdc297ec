import type { DueRun } from '../due-run.js';
import { ActiveRun, RunMemory } from './active-run.js';
import type { PendingRuns } from './pending-run.js';
import type { Policies } from './policies.js';
import type { PolicyTask } from './policy.js';

/** A task's callback, as the runner calls it. */
export type Callback = (task: unknown, done: (error?: unknown, result?: unknown) => void) => unknown;

/** Lanes 1 and up, by number less one. */
class FurtherLanes<Run> {
  readonly runs: (Run | undefined)[] = [];
  busy = 0;
}

/**
 * A task, as running knows it: its callback, its lanes and its counts.
 * There may be a million, and each field costs 8 bytes in all of them. What few tasks need is made when it is needed.
 */
export abstract class TaskRuns extends RunMemory implements PolicyTask {
  abstract readonly id: string;
  abstract readonly task: unknown;
  abstract readonly period: number;
  abstract readonly callback: Callback;
  abstract readonly policies: Policies;
  abstract readonly listeners?: PolicyTask['listeners'];
  abstract payloadFor(name: string): object;

  /** How many runs have started that count towards `totalRuns`. */
  runs = 0;
  /** It has this while any run is pending. */
  pending: PendingRuns<this> | undefined;
  #firstLane: ActiveRun<this> | undefined;
  #rare:
    | { lanes?: FurtherLanes<ActiveRun<TaskRuns>>; manualRuns: number; failures: number; skipped: number }
    | undefined;

  get allRuns(): number {
    return this.runs + (this.#rare?.manualRuns ?? 0);
  }

  get runsLeft(): number {
    return this.policies.totalRuns - this.runs;
  }

  get stats(): { runs: number; failures: number; skipped: number } {
    return { runs: this.allRuns, failures: this.#rare?.failures ?? 0, skipped: this.#rare?.skipped ?? 0 };
  }

  /** How many of its runs are in flight. */
  get busyLanes(): number {
    return (this.#firstLane ? 1 : 0) + (this.#rare?.lanes?.busy ?? 0);
  }

  /** It has runs in flight or pending. */
  get isBusy(): boolean {
    return !!this.pending || this.busyLanes > 0;
  }

  /** Its runs in flight, by lane. */
  get activeRuns(): ActiveRun<this>[] {
    return [this.#firstLane, ...(this.#rare?.lanes?.runs ?? [])].filter((run) => !!run) as ActiveRun<this>[];
  }

  /** Counts a run, and gives it the lowest free lane. */
  beginRun(due: DueRun, start: number, startedAt: number): ActiveRun<this> {
    if (due.reason === 'manual') this.count('manualRuns', 1);
    else this.runs++;
    const lanes = this.#firstLane && this.#furtherLanes();
    const lane = !lanes ? 0 : 1 + (lanes.busy < lanes.runs.length ? lanes.runs.indexOf(undefined) : lanes.busy);
    const run = this.remember(new ActiveRun(this, due, this.allRuns, lane, start, startedAt));
    if (lanes) {
      lanes.runs[lane - 1] = run;
      lanes.busy++;
    } else {
      this.#firstLane = run;
    }
    return run;
  }

  freeLane(lane: number): void {
    if (lane) {
      const lanes = this.#furtherLanes();
      lanes.runs[lane - 1] = undefined;
      if (!--lanes.busy) lanes.runs.length = 0;
    } else {
      this.#firstLane = undefined;
    }
  }

  count(what: 'manualRuns' | 'failures' | 'skipped', count: number): void {
    this.#rare ??= { manualRuns: 0, failures: 0, skipped: 0 };
    this.#rare[what] += count;
  }

  /** Sets the count of its runs, and zeroes the others. */
  resetCounts(runs = 0): void {
    this.settleNewest();
    this.forgetFirstRun();
    this.runs = runs;
    if (this.#rare) this.#rare.manualRuns = this.#rare.failures = this.#rare.skipped = 0;
  }

  #furtherLanes(): FurtherLanes<ActiveRun<TaskRuns>> {
    this.#rare ??= { manualRuns: 0, failures: 0, skipped: 0 };
    this.#rare.lanes ??= new FurtherLanes();
    return this.#rare.lanes;
  }
}
