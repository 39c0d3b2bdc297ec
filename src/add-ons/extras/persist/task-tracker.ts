import type { Extension } from '../../../core/timer/extension.js';
import type { Run, SkipReason, Task, TaskTimer } from '../../../index.js';
import { cadenceAsText, checkDueAt, limitsAsText } from './cadence.js';
import type { TaskRecord } from './format.js';
import { type OwedParts, OwedRuns } from './owed-runs.js';
import { isRespelt } from './respelling.js';
import { Tries, type TryParts } from './tries.js';

/** What a tracker needs of its task's timer. */
export interface TimerView
  extends OwedParts,
    TryParts,
    Pick<Extension, 'restore' | 'runsOf' | 'runsOnce' | 'skip' | 'wasCutShort'> {
  timer: Pick<TaskTimer, 'state' | 'interval' | 'tickCount'>;
}

const hasMissedRun = ({ dueAt = Infinity, disabled }: TaskRecord, now: number): boolean => dueAt <= now && !disabled;

/** Follows one task: has it carry on from its record, and knows what to store of it. */
export class TaskTracker {
  readonly #task: Task;
  readonly #view: TimerView;
  readonly #tries: Tries;
  #cadence: string;
  #owed: OwedRuns;
  /** A run that was due by this date is made up. It would be due again at every start, so its tries are counted. */
  #makesUpUntil = -Infinity;
  #hasBegun = false;
  /** The record of a missed run that a change of cadence has dropped. It stays stored until the skip is reported. */
  #dropped: TaskRecord | undefined;

  constructor(task: Task, view: TimerView) {
    this.#task = task;
    this.#view = view;
    this.#tries = new Tries(task, view);
    this.#cadence = cadenceAsText(task, view.timer.interval);
    this.#owed = new OwedRuns(task, view);
    for (const run of view.runsOf(task)) this.#owed.onRunStart(run);
  }

  /** Has the task carry on from its record. Across a change of cadence, only the count of runs carries on. */
  restore(record: TaskRecord): void {
    const task = this.#task;
    const now = this.#view.clock.wallTime();
    // If the timer was started first, the task may have run by now, and that is newer than the record.
    const hasRun = task.run?.reason === 'scheduled';
    const isCurrent =
      !hasRun && (record.cadence === this.#cadence || isRespelt(task, record.cadence, record.dueAt ?? now));
    const dueAt = isCurrent ? this.#dueAtFrom(record, now) : undefined;
    if (!hasRun && dueAt === undefined && hasMissedRun(record, now)) this.#dropped = record;
    if (isCurrent) this.#tries.reset(record.tries);
    this.#makesUpUntil = now;
    this.#owed.expect(dueAt);
    this.#view.restore(task, {
      runs: record.runs > task.currentRuns ? record.runs : undefined,
      dueAt,
      completed: isCurrent && record.completed && record.limits === limitsAsText(task),
    });
  }

  /** The task is in the timer, and has been restored if it has a record. */
  onAdded(): void {
    this.#owed.refresh();
    this.#onBeginning();
  }

  toRecord(): TaskRecord {
    if (this.#dropped) return this.#dropped;
    const task = this.#task;
    const { id } = task;
    const cadence = this.#cadence;
    const { dueAt, started } = this.#owed;
    const runs = Math.max(0, task.currentRuns - started);
    if (task.completed && !this.#owed.hasDue) return { id, cadence, runs, completed: true, limits: limitsAsText(task) };
    return {
      id,
      cadence,
      runs,
      dueAt: dueAt < Infinity ? Math.round(dueAt) : undefined,
      tries: this.#tries.count || undefined,
      disabled: !task.enabled || undefined,
    };
  }

  /** The task's next due time may have moved. */
  refresh(): void {
    this.#owed.refresh();
  }

  onTimerStart(): void {
    this.#owed.onTimerStart();
    this.#onBeginning();
  }

  onTimerStop(): void {
    this.#tries.withdraw();
  }

  /** The task has a new cadence or has been reset, so its old due times no longer count. */
  onReplan(): void {
    const { timer, clock } = this.#view;
    const record = this.toRecord();
    // A timer that has started reports by itself what the change cancels.
    if (timer.state === 'idle' && hasMissedRun(record, clock.wallTime())) this.#dropped = record;
    this.#cadence = cadenceAsText(this.#task, timer.interval);
    this.#owed = new OwedRuns(this.#task, this.#view);
    this.#tries.cancel();
    this.refresh();
  }

  onRunStart(run: Run): void {
    if (run.reason === 'lead' || (run.reason === 'scheduled' && this.#isMakingUp)) this.#tries.begin(run);
    this.#owed.onRunStart(run);
  }

  onRunEnd(run: Run): void {
    const isCutShort = this.#view.timer.state === 'stopped' && this.#view.wasCutShort(run);
    this.#tries.end(run, { isCutShort });
    if (!isCutShort) this.#owed.onSettled(run);
  }

  onSkip(reason: SkipReason): void {
    if (reason === 'cancelled' && this.#view.timer.state === 'stopped') this.#owed.onCancelledByStop();
    else this.#owed.onSettled();
    if (!this.#isMakingUp) this.#tries.cancel();
  }

  get #isMakingUp(): boolean {
    return this.#owed.dueAt <= this.#makesUpUntil;
  }

  /** Does what has to wait until the task is in a started timer, by when the app has added its listeners. */
  #onBeginning(): void {
    const { timer, clock, skip } = this.#view;
    if (timer.state === 'idle' || timer.state === 'stopped') return;
    // A new task can be due at once too. Not so for those that come later, of which each would force a write.
    if (!this.#hasBegun && !timer.tickCount) this.#makesUpUntil = clock.wallTime();
    this.#hasBegun = true;
    if (this.#isMakingUp && this.#task.enabled) this.#tries.expect();
    if (!this.#dropped) return;
    this.#dropped = undefined;
    skip(this.#task, 'cancelled', 1);
  }

  /** The stored due time, if it still counts. */
  #dueAtFrom({ dueAt, disabled }: TaskRecord, now: number): number | undefined {
    const { timer, runsOnce } = this.#view;
    // As without a restart, what fell due while the task was disabled is not made up, unless it is its only run.
    if (dueAt === undefined || (disabled && dueAt <= now && !runsOnce(this.#task))) return undefined;
    return checkDueAt(this.#task, dueAt, { now, interval: timer.interval });
  }
}
