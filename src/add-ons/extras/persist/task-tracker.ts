import type { Extension } from '../../../core/timer/extension.js';
import type { Run, SkipReason, Task, TaskTimer } from '../../../index.js';
import { cadenceAsText, checkDueAt, endOfCooldown, limitsAsText, nextTimeOf } from './cadence.js';
import type { TaskRecord } from './format.js';
import { isRespelt } from './respelling.js';
import { Tries, type TryParts } from './tries.js';

/** What a tracker needs of its task's timer. */
export type TimerView = TryParts &
  Pick<Extension, 'clock' | 'progressOf' | 'restore' | 'runsOf' | 'runsOnce' | 'skip' | 'wasCutShort'> & {
    timer: Pick<TaskTimer, 'state' | 'interval'>;
  };

const hasMissedRun = ({ dueAt = Infinity, disabled }: TaskRecord, now: number): boolean => dueAt <= now && !disabled;

/**
 * Follows one task, and knows what to store of it. That lags behind the task itself, which moves on to its next due
 * time as soon as a run starts: the record moves on only when the run has ended.
 */
export class TaskTracker {
  readonly #task: Task;
  readonly #view: TimerView;
  readonly #tries: Tries;
  #cadence: string;
  /** When its record was read. What was due by then is made up. */
  #restoredAt = -Infinity;
  /** When the oldest run that has not ended is due. This is what is stored. */
  #dueAt: number | undefined;
  /** When the task is next due. It is noted early, since a stopped timer no longer knows it. */
  #nextDueAt: number | undefined;
  /** The runs that are in flight or that a stop has cut short, oldest first. Manual runs are not among them. */
  #unfinished: Run[];
  /** A stop has cancelled a run that was due. */
  #hasCancelledRun = false;
  /** The record of a missed run that a change of cadence has dropped. It stays stored until the skip is reported. */
  #dropped: TaskRecord | undefined;

  constructor(task: Task, view: TimerView) {
    this.#task = task;
    this.#view = view;
    this.#cadence = cadenceAsText(task, view.timer.interval);
    this.#tries = new Tries(task, view);
    this.#unfinished = view.runsOf(task).filter(({ reason }) => reason !== 'manual');
  }

  /** Has the task carry on from its record. Across a change of cadence, only the count of runs carries on. */
  restore(record: TaskRecord): void {
    const task = this.#task;
    const now = this.#view.clock.wallTime();
    const isSame = record.cadence === this.#cadence || isRespelt(task, record.cadence, record.dueAt ?? now);
    // If the timer was started first, the task may have run by now, and that is newer than the record.
    const isCurrent = isSame && task.run?.reason !== 'scheduled';
    if (isCurrent) {
      this.#dueAt = this.#nextDueAt = this.#dueAtFrom(record);
      this.#restoredAt = now;
      this.#tries.reset(record.tries);
    }
    if (this.#dueAt === undefined && task.run?.reason !== 'scheduled' && hasMissedRun(record, now))
      this.#dropped = record;
    this.#view.restore(task, {
      runs: record.runs > task.currentRuns ? record.runs : undefined,
      dueAt: isCurrent ? this.#dueAt : undefined,
      completed: isCurrent && record.completed && record.limits === limitsAsText(task),
    });
    this.#onBeginning();
  }

  toRecord(): TaskRecord {
    if (this.#dropped) return this.#dropped;
    const task = this.#task;
    const { id } = task;
    const runs = Math.max(0, task.currentRuns - this.#unfinished.length);
    if (task.completed && !this.#unfinished.length && !this.#hasUnstartedRun) {
      return { id, cadence: this.#cadence, runs, completed: true, limits: limitsAsText(task) };
    }
    const dueAt = this.#dueAt && Math.round(this.#dueAt);
    return {
      id,
      cadence: this.#cadence,
      runs,
      dueAt,
      tries: this.#tries.count || undefined,
      disabled: !task.enabled || undefined,
    };
  }

  /** The task's next due time may have moved. */
  refresh(): void {
    this.#nextDueAt = this.#view.progressOf(this.#task).dueAt ?? this.#nextDueAt;
    this.#moveOn();
  }

  onTimerStart(): void {
    // The task starts over, so what the last stop left undone is not made up.
    this.#unfinished = this.#unfinished.filter(({ duration }) => duration === undefined);
    this.#hasCancelledRun = false;
    this.refresh();
    this.#onBeginning();
  }

  /** The task has a new cadence or has been reset, so its old due times no longer count. */
  onReplan(): void {
    const { timer, clock } = this.#view;
    const record = this.toRecord();
    // A timer that has started reports by itself what the change cancels.
    if (timer.state === 'idle' && hasMissedRun(record, clock.wallTime())) this.#dropped = record;
    this.#cadence = cadenceAsText(this.#task, this.#view.timer.interval);
    this.#dueAt = this.#nextDueAt = undefined;
    this.#unfinished = [];
    this.#hasCancelledRun = false;
    this.refresh();
  }

  onRunStart(run: Run): void {
    if (run.reason === 'lead' || (run.reason === 'scheduled' && this.#isMakingUp)) this.#tries.begin(run);
    if (run.reason !== 'manual') this.#unfinished.push(run);
    this.refresh();
  }

  onRunEnd(run: Run): void {
    const isCutShort = this.#view.timer.state === 'stopped' && this.#view.wasCutShort(run);
    this.#tries.end(run, { isCutShort });
    if (isCutShort) return;
    const { schedule } = this.#task;
    const index = this.#unfinished.indexOf(run);
    if (index >= 0) this.#unfinished.splice(index, 1);
    // A calendar time that has had its run must not come again with those that still wait.
    if (schedule && run.reason === 'scheduled' && this.#hasUnstartedRun) {
      this.#dueAt = nextTimeOf(schedule, run.scheduledAt) ?? this.#dueAt;
    }
    this.#afterTurn();
  }

  onSkip(reason: SkipReason): void {
    if (reason !== 'cancelled') this.#afterTurn();
    else if (this.#view.timer.state === 'stopped') this.#hasCancelledRun = true;
    if (!this.#isMakingUp) this.#tries.cancel();
  }

  /** Does what has to wait until the task is in a started timer, by when the app has added its listeners. */
  #onBeginning(): void {
    const { timer, skip } = this.#view;
    if (timer.state === 'idle' || timer.state === 'stopped') return;
    if (this.#isMakingUp && this.#task.enabled) this.#tries.expect();
    if (!this.#dropped) return;
    this.#dropped = undefined;
    skip(this.#task, 'cancelled', 1);
  }

  get #hasUnstartedRun(): boolean {
    return this.#hasCancelledRun || this.#task.status === 'waiting';
  }

  get #isMakingUp(): boolean {
    return (this.#dueAt ?? Infinity) <= this.#restoredAt;
  }

  /** The stored due time, if it still counts. */
  #dueAtFrom({ dueAt, disabled }: TaskRecord): number | undefined {
    if (dueAt === undefined) return undefined;
    const { clock, timer } = this.#view;
    const now = clock.wallTime();
    // As without a restart, what fell due while the task was disabled is not made up, unless it is its only run.
    if (disabled && dueAt <= now && !this.#view.runsOnce(this.#task)) return undefined;
    return checkDueAt(this.#task, dueAt, { now, interval: timer.interval });
  }

  #afterTurn(): void {
    const task = this.#task;
    const { clock, progressOf } = this.#view;
    // The timer has not planned the cooldown if it is stopped, and plans it only after it has reported a skip.
    this.#nextDueAt = progressOf(task).dueAt ?? endOfCooldown(task, clock.wallTime()) ?? this.#nextDueAt;
    this.#moveOn();
  }

  #moveOn(): void {
    const oldest = this.#unfinished.find(({ reason }) => reason === 'scheduled');
    if (oldest) this.#dueAt = oldest.scheduledAt;
    else if (!this.#hasUnstartedRun) this.#dueAt = this.#nextDueAt;
  }
}
