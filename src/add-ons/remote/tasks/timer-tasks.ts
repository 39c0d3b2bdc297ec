import { conflict, refuse } from '../../../core/input/readers.js';
import type { Run, Task, TaskTimer } from '../../../index.js';
import type { HistoryEntry } from '../../extras/history/entry.js';
import type { History } from '../../extras/history/history.js';
import { extensionOf } from '../../shared/timer.js';
import type { CurrentRun, RemoteRun, TaskHealth } from '../protocol.js';
import { errorLineOf, pastOf, periodOf, withNewestRun } from './health.js';
import { HeardRuns } from './heard-runs.js';
import { runOf, taskOf } from './serialise.js';
import { NEXT_RUNS, type TaskReport, type Tasks } from './tasks.js';

/** The newest attempt of a run that has failed and is followed by another. */
interface FailedAttempt {
  attempt: number;
  error: string;
  retryAt: number;
}

/** The tasks of one timer. It follows their runs from when it is made, so that a client learns what went before it. */
export class TimerTasks implements Tasks {
  readonly #timer: TaskTimer;
  readonly #extension: ReturnType<typeof extensionOf>;
  readonly #history: Pick<History, 'of'> | undefined;
  readonly #heardRuns: HeardRuns | undefined;
  readonly #failedAttempts = new WeakMap<Run, FailedAttempt>();
  readonly #stopHearingRetries: () => void;

  constructor(timer: TaskTimer, history?: Pick<History, 'of'>) {
    this.#timer = timer;
    this.#extension = extensionOf(timer);
    this.#history = history;
    this.#heardRuns = history ? undefined : new HeardRuns(timer);
    this.#stopHearingRetries = this.#extension.observe(['taskRetry'], ({ run, error, delay }) => {
      const retryAt = this.#extension.clock.wallTime() + delay;
      this.#failedAttempts.set(run, { attempt: run.attempt, error: errorLineOf(error), retryAt });
    });
  }

  ids(): string[] {
    return this.#timer.tasks.map(({ id }) => id);
  }

  reportOf(id: string, task = this.#timer.get(id)): TaskReport | undefined {
    return task && { task: taskOf(task), health: this.healthOf(id, task) };
  }

  healthOf(id: string, task = this.#find(id)): TaskHealth {
    const { lastRun, recent, longest } = this.#heardRuns?.of(task) ?? pastOf(withNewestRun(this.history(id), task.run));
    const run = this.currentRunOf(task);
    const currentRun = run && { ...run, period: periodOf(task.nextRuns(2).map(Number)), longest };
    return { lastRun, currentRun, recent };
  }

  currentRunOf(task: Task): CurrentRun | undefined {
    const runs = this.#extension.runsOf(task);
    if (!runs.length) return undefined;
    const oldest = runs.reduce((a, b) => (b.number < a.number ? b : a));
    const { startedAt, attempt } = oldest;
    const failed = this.#failedAttempts.get(oldest);
    if (!failed) return { startedAt, attempt };
    const { error, retryAt } = failed;
    return { startedAt, attempt, error, ...(failed.attempt === attempt ? { retryAt } : { attemptStartedAt: retryAt }) };
  }

  history(id: string): HistoryEntry[] {
    return this.#history?.of(id) ?? conflict('history', 'the server keeps none. Pass the option history to expose');
  }

  nextRuns(id: string): number[] {
    return this.#find(id).nextRuns(NEXT_RUNS).map(Number);
  }

  async runNow(id: string): Promise<RemoteRun | null> {
    const run = await this.#find(id).runNow();
    return run && runOf(run);
  }

  setEnabled(id: string, enabled: boolean): void {
    this.#find(id).enabled = enabled;
  }

  abort(id: string): void {
    this.#extension.abort(this.#find(id));
  }

  close(): void {
    this.#heardRuns?.close();
    this.#stopHearingRetries();
  }

  #find(id: string): Task {
    return this.#timer.get(id) ?? refuse('The id', id, 'that of a task in this timer', 'NO_SUCH_TASK');
  }
}
