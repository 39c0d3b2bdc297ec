import { conflict, isObject } from '../../core/input/readers.js';
import {
  CADENCE_OPTIONS,
  checkFitsInterval,
  label,
  type OptionName,
  type TaskSettings,
} from '../input/task-options.js';
import type { Engine } from './engine.js';
import type { Job } from './job.js';

/** Whether an option differs. The objects that tickwell makes itself, such as ranges, compare by value. */
function differs(name: OptionName, before: TaskSettings, after: TaskSettings): boolean {
  const [a, b] = [before[name], after[name]];
  const byValue = name !== 'data' && name !== 'schedule' && isObject(a) && isObject(b);
  return byValue ? JSON.stringify(a) !== JSON.stringify(b) : !Object.is(a, b);
}

const isAwaited = (job: Job): number =>
  job.order && job.phase !== 'completed' && job.options.monitored !== false ? 1 : 0;

/**
 * The tasks of a timer, and their lives from joining to completing or leaving.
 * Each method changes all state first and emits last, since listeners may call back in.
 */
export class Roster {
  readonly jobs = new Map<string, Job>();
  readonly #engine: Engine;
  #order = 0;
  /** How many monitored tasks have not completed. */
  #awaited = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Adds all of the jobs or, if it throws, none. `onAccepted` is called before any listener. */
  add(jobs: Job[], onAccepted: () => void): void {
    const { events, planner, settings, ticker } = this.#engine;
    const ids = jobs.length > 1 ? new Set<string>() : undefined;
    for (const job of jobs) {
      const { id } = job;
      if (this.jobs.has(id) || ids?.has(id)) conflict(label(id), 'that id is taken. Use another', 'DUPLICATE_TASK_ID');
      if (job.order || (job.extras?.lanes?.running && job.engine !== this.#engine)) {
        conflict(label(id), 'it is in another timer. Remove it there, and let its runs end');
      }
      checkFitsInterval(id, job.options, settings.interval);
      ids?.add(id);
    }
    onAccepted();
    const firstOrder = this.#order + 1;
    for (const job of jobs) {
      // Only the timer that ran it can make the record of its last run.
      job.engine?.runner.newestRun(job);
      job.engine = this.#engine;
      job.order = ++this.#order;
      job.since = ticker.count;
      this.jobs.set(job.id, job);
      this.#awaited += isAwaited(job);
      planner.plan(job);
    }
    const { era } = this.#engine;
    jobs.forEach((job, index) => {
      events.emit('taskAdded', job);
      // A listener may have removed the job, or started the timer and with that its lead run.
      if (job.order === firstOrder + index && era === this.#engine.era) this.begin(job);
    });
  }

  /** Does what is due the moment a planned task finds its timer running. */
  begin(job: Job): void {
    const { admission, state } = this.#engine;
    if (state === 'running') admission.offerLead(job);
    if (job.ended) admission.advance(job);
  }

  remove(job: Job): void {
    const cancelled = this.#detach(job);
    this.#release(job, cancelled);
    this.#engine.events.emit('taskRemoved', job);
  }

  /** Removes every task without `taskRemoved`. Returns what is left to do once the timer's state is whole. */
  clear(): () => void {
    const jobs = [...this.jobs.values()];
    const cancelled = jobs.map((job) => this.#detach(job));
    return () => {
      for (const [index, job] of jobs.entries()) this.#release(job, cancelled[index] as number);
    };
  }

  /** Takes a task out of every queue. Returns how many due runs that cancels. */
  withdraw(job: Job, limit?: number): number {
    const { admission, planner } = this.#engine;
    const isOwed = job.isOwedRuns;
    const owed = planner.unplan(job, limit);
    return admission.room.withdraw(job) + (isOwed ? owed : 0);
  }

  /** `restarts`: the cadence starts over even if it is the same. `revives`: so does the task. */
  update(job: Job, settings: TaskSettings, restarts: boolean, revives: boolean): void {
    const { admission, events, planner } = this.#engine;
    checkFitsInterval(job.id, settings, this.#engine.settings.interval);
    const before = job.settings;
    const changed = (name: OptionName): boolean => differs(name, before, settings);
    admission.advance(job, () => {
      const isOwed = job.isOwedRuns;
      const isNewCadence = restarts || CADENCE_OPTIONS.some(changed) || changed('startDate');
      const begins = revives || changed('startDate');
      const reopens = revives || (isNewCadence && job.phase === 'spent');
      const apply = (): void => {
        this.#awaited -= isAwaited(job);
        job.settings = settings;
        if (revives) job.revive();
        if (reopens) job.phase = 'open';
        if (changed('lastRunAt')) job.more.served = undefined;
        if (changed('backoff')) job.more.backoffUntil = undefined;
        this.#awaited += isAwaited(job);
      };
      let cancelled = 0;
      if (isNewCadence || revives) cancelled = planner.replan(job, begins, apply) * Number(isOwed);
      else apply();
      if (isNewCadence || (changed('enabled') && !job.enabled)) cancelled += admission.room.withdraw(job);
      if (job.extras && (reopens || changed('stopDate'))) planner.planStopDate(job);
      if (!begins && changed('duration')) planner.planDuration(job);

      admission.report(job, 'cancelled', cancelled);
      if ((Object.keys({ ...before, ...settings }) as OptionName[]).some(changed)) events.emit('taskUpdated', job);
    });
  }

  /** Ends a task for good. `limit`: the timer time at which its window closed. */
  complete(job: Job, limit?: number): void {
    const { admission } = this.#engine;
    if (job.phase === 'completed') return;
    admission.advance(job, () => {
      const cancelled = this.withdraw(job, limit);
      job.phase = 'closing';
      admission.report(job, 'cancelled', cancelled);
    });
  }

  /** Completes a task that has ended, or plans on one that has not, once none of its runs is left. */
  settle(job: Job): void {
    const { clock, events, planner, settings } = this.#engine;
    if (!job.order || job.extras?.lanes || job.phase === 'completed') return;
    if (job.phase === 'spent' && job.extras?.relay) return;
    if (!job.ended) {
      planner.reinstate(job);
      return;
    }
    const wasAwaited = isAwaited(job);
    this.#awaited -= wasAwaited;
    planner.unplan(job);
    job.phase = 'completed';
    job.more.completedAt = clock.wallTime();
    // A listener may revive the task, remove it, or add another.
    const isStillCompleted = (): boolean => job.order > 0 && job.phase === 'completed';
    const { era } = this.#engine;
    events.emit('taskCompleted', job);
    if (wasAwaited && !this.#awaited && era === this.#engine.era) {
      events.emit('completed');
      if (settings.stopOnCompleted && !this.#awaited && era === this.#engine.era) this.#engine.stop();
    }
    if (job.options.removeOnCompleted && isStillCompleted()) this.remove(job);
  }

  #detach(job: Job): number {
    this.#engine.runner.record();
    this.#awaited -= isAwaited(job);
    this.jobs.delete(job.id);
    job.order = 0;
    return this.withdraw(job);
  }

  #release(job: Job, cancelled: number): void {
    const { admission, runner } = this.#engine;
    const lanes = job.extras?.lanes;
    if (!lanes && !cancelled) return;
    admission.advance(job, () => {
      runner.abort(lanes?.flights ?? []);
      admission.report(job, 'cancelled', cancelled);
    });
  }
}
