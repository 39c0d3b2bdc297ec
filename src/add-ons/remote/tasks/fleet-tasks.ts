import type { Task } from '../../../index.js';
import type { HistoryEntry } from '../../extras/history/entry.js';
import type { History } from '../../extras/history/history.js';
import { type FleetExtension, fleetExtensionOf } from '../../fleet/extension.js';
import type { Fleet } from '../../fleet/fleet.js';
import type { TaskDetails } from '../../fleet/tasks/listing.js';
import { extensionOf } from '../../shared/timer.js';
import type { CurrentRun, RemoteRun, TaskHealth } from '../protocol.js';
import { FleetRuns } from './fleet-runs.js';
import { pastOf, periodOf } from './health.js';
import { fleetTaskOf, removedTaskOf } from './serialise.js';
import { type FleetChange, NEXT_RUNS, type TaskReport, type Tasks } from './tasks.js';
import { TimerTasks } from './timer-tasks.js';

const SLICE_TASKS = 100;

/** All the tasks of a fleet, beside those that its replica's timer has for itself. */
export class FleetTasks implements Tasks {
  readonly #fleet: Fleet;
  readonly #extension: FleetExtension;
  readonly #history: History | undefined;
  readonly #timerTasks: TimerTasks;
  /** It has an entry for each task of the fleet. */
  readonly #runs = new Map<string, FleetRuns>();
  readonly #stopHearingFleet: () => void;
  #observer: ((change: FleetChange) => void) | undefined;

  constructor(fleet: Fleet, history?: History) {
    this.#fleet = fleet;
    this.#extension = fleetExtensionOf(fleet) as FleetExtension;
    this.#history = history;
    this.#timerTasks = new TimerTasks(this.#extension.timer, history);
    this.#stopHearingFleet = this.#extension.onChange((id) => this.#hear(id));
  }

  /** Takes in the tasks that the fleet has already. Thousands take a second, so the timer goes on in between. */
  async load(): Promise<void> {
    for (const [index, id] of this.#extension.ids().entries()) {
      if (index > 0 && index % SLICE_TASKS === 0) await new Promise((resolve) => setTimeout(resolve));
      this.#hear(id);
    }
  }

  ids(): string[] {
    return [...new Set([...this.#timerTasks.ids(), ...this.#runs.keys()])];
  }

  reportOf(id: string, task?: Task): TaskReport | undefined {
    const shared = this.#find(id);
    if (!shared) return this.#timerTasks.reportOf(id, task);
    const local = this.#extension.timer.get(id);
    return { task: fleetTaskOf(shared, local), health: this.#healthOf(shared, local) };
  }

  history(id: string): HistoryEntry[] {
    return this.#find(id) ? this.#historyOf(id) : this.#timerTasks.history(id);
  }

  nextRuns(id: string): number[] {
    return this.#find(id)?.nextRuns(NEXT_RUNS) ?? this.#timerTasks.nextRuns(id);
  }

  async runNow(id: string): Promise<RemoteRun | null> {
    if (!this.#find(id)) return this.#timerTasks.runNow(id);
    await this.#fleet.runNow(id);
    return null;
  }

  setEnabled(id: string, enabled: boolean): void | Promise<void> {
    return this.#find(id) ? this.#fleet.update(id, { enabled }) : this.#timerTasks.setEnabled(id, enabled);
  }

  abort(id: string): void | Promise<void> {
    return this.#find(id) ? this.#extension.abort(id) : this.#timerTasks.abort(id);
  }

  onFleetChange(observer: (change: FleetChange) => void): () => void {
    this.#observer = observer;
    return () => {
      this.#observer = undefined;
    };
  }

  close(): void {
    this.#stopHearingFleet();
    this.#timerTasks.close();
  }

  /** The fleet's task of that id. A task of the timer's own hides one that another replica has given the same id. */
  #find(id: string): TaskDetails | undefined {
    const { timer } = this.#extension;
    const local = timer.get(id);
    return local && !extensionOf(timer).isControlled(local) ? undefined : this.#extension.get(id);
  }

  #hear(id: string): void {
    const { timer } = this.#extension;
    const shared = this.#extension.get(id);
    if (shared) {
      const known = this.#runs.get(id);
      const runs = known ?? new FleetRuns();
      this.#runs.set(id, runs);
      runs.note(shared, known && extensionOf(timer).clock.wallTime());
      this.#observer?.({ name: known ? 'taskUpdated' : 'taskAdded', report: () => this.reportOf(id) });
    } else if (this.#runs.delete(id) && !timer.get(id)) {
      // Where the task is still in the timer, that reports its removal.
      this.#observer?.({ name: 'taskRemoved', report: () => ({ task: removedTaskOf(id), health: {} }) });
    }
  }

  #historyOf(id: string): HistoryEntry[] {
    return this.#runs.get(id)?.mergedWith(this.#history?.of(id) ?? []) ?? [];
  }

  #healthOf(shared: TaskDetails, local: Task | undefined): TaskHealth {
    const { lastRun, recent, longest } = pastOf(this.#historyOf(shared.id));
    const run = this.#currentRunOf(shared, local);
    const currentRun = run && { ...run, period: periodOf(shared.nextRuns(2)), longest };
    return { lastRun, currentRun, recent, fleet: local ? 'here' : 'elsewhere' };
  }

  #currentRunOf({ id, runningSince = Infinity }: TaskDetails, local: Task | undefined): CurrentRun | undefined {
    const runsHere = local ? extensionOf(this.#extension.timer).runsOf(local) : [];
    if (local && runsHere.some(({ scheduledAt }) => scheduledAt <= runningSince)) {
      return this.#timerTasks.currentRunOf(local);
    }
    const startedAt = this.#runs.get(id)?.startOfOldest;
    return startedAt === undefined ? undefined : { startedAt, attempt: 1, isElsewhere: true };
  }
}
