import { type ActiveRun, RunMemory } from './active-run.js';
import type { PendingRuns } from './pending-run.js';
import type { Policies } from './policies.js';
import type { PolicyTask } from './policy.js';

/** A task's callback, as the runner calls it. */
export type Callback = (task: unknown, done: (error?: unknown, result?: unknown) => void) => unknown;

/** What a task needs once its runs do not simply start and succeed, one after the other. */
class FurtherRunState<Task extends PolicyTask> {
  pending: PendingRuns<Task> | undefined;
  /** The runs in lanes 1 and up, and how many there are. */
  readonly lanes: (ActiveRun<Task> | undefined)[] = [];
  busyLanes = 0;
  manualRuns = 0;
  failures = 0;
  skipped = 0;
}

/**
 * A task, as running knows it: its callback, its lanes and its counts.
 * There may be a million, and each field costs 8 bytes in all of them.
 */
export abstract class TaskRuns extends RunMemory implements PolicyTask {
  abstract readonly id: string;
  abstract readonly task: unknown;
  abstract readonly period: number;
  abstract readonly callback: Callback;
  abstract readonly policies: Policies;
  abstract readonly listeners?: PolicyTask['listeners'];

  /** How many runs have started that count towards `totalRuns`. */
  runs = 0;
  #firstLane: ActiveRun<this> | undefined;
  #further: FurtherRunState<this> | undefined;

  /** It has this while any run is pending. */
  get pending(): PendingRuns<this> | undefined {
    return this.#further?.pending;
  }

  set pending(pending: PendingRuns<this> | undefined) {
    this.#further ??= new FurtherRunState();
    this.#further.pending = pending;
  }

  get allRuns(): number {
    return this.runs + (this.#further?.manualRuns ?? 0);
  }

  get runsLeft(): number {
    return this.policies.totalRuns - this.runs;
  }

  get stats(): { runs: number; failures: number; skipped: number } {
    return { runs: this.allRuns, failures: this.#further?.failures ?? 0, skipped: this.#further?.skipped ?? 0 };
  }

  /** How many of its runs are in flight. */
  get busyLanes(): number {
    return (this.#firstLane ? 1 : 0) + (this.#further?.busyLanes ?? 0);
  }

  /** It has runs in flight or pending. */
  get isBusy(): boolean {
    return !!this.pending || this.busyLanes > 0;
  }

  /** Its runs in flight, by lane. */
  get activeRuns(): ActiveRun<this>[] {
    return [this.#firstLane, ...(this.#further?.lanes ?? [])].filter((run) => !!run);
  }

  /** Counts a run that begins, and gives it the lowest free lane. */
  takeLane(run: ActiveRun<this>): void {
    if (run.due.reason === 'manual') this.count('manualRuns', 1);
    else this.runs++;
    run.number = this.allRuns;
    this.makeNewest(run);
    if (this.#firstLane) {
      this.#further ??= new FurtherRunState();
      const { lanes, busyLanes } = this.#further;
      run.lane = 1 + (busyLanes < lanes.length ? lanes.indexOf(undefined) : busyLanes);
      lanes[run.lane - 1] = run;
      this.#further.busyLanes++;
    } else {
      run.lane = 0;
      this.#firstLane = run;
    }
  }

  freeLane(lane: number): void {
    if (lane && this.#further) {
      this.#further.lanes[lane - 1] = undefined;
      if (!--this.#further.busyLanes) this.#further.lanes.length = 0;
    } else {
      this.#firstLane = undefined;
    }
  }

  count(what: 'manualRuns' | 'failures' | 'skipped', count: number): void {
    this.#further ??= new FurtherRunState();
    this.#further[what] += count;
  }

  /** Sets the count of its runs, and zeroes the others. */
  resetCounts(runs = 0): void {
    this.forgetFirstRun();
    this.runs = runs;
    if (this.#further) this.#further.manualRuns = this.#further.failures = this.#further.skipped = 0;
  }
}
