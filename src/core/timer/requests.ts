import { type DueRun, dueRun } from '../due-run.js';
import type { RunRequest } from '../running/active-run.js';
import type { Admission } from '../running/admission.js';
import type { Run } from '../running/run.js';
import type { Timeline } from '../scheduling/timeline.js';
import type { Events } from '../ticking/events.js';
import type { TaskEntry } from './task-entry.js';

/** The runs that someone asks for, outside a task's cadence. */
export class Requests {
  readonly #admission: Admission<TaskEntry>;
  readonly #timeline: Timeline;
  readonly #events: Pick<Events, 'reportError'>;

  constructor(admission: Admission<TaskEntry>, timeline: Timeline, events: Pick<Events, 'reportError'>) {
    this.#admission = admission;
    this.#timeline = timeline;
    this.#events = events;
  }

  runNow(task: TaskEntry, force: boolean): Promise<Run | null> {
    if (!force && task.controller) this.#events.reportError(task.controller.refusal('runNow() without force'), task);
    if (!force && (task.controller || !task.policies.isEnabled)) return Promise.resolve(null);
    const { clock } = this.#timeline;
    const due = dueRun(clock.wallTime(), clock.now(), { reason: 'manual', isRequested: true });
    return new Promise((resolve) =>
      this.#admission.request(task, due, { force, resolve: (run) => resolve(typeof run === 'string' ? null : run) }),
    );
  }

  /** Asks for the run that was due at a date. */
  runFor(task: TaskEntry, date: number, facts: Partial<DueRun>, request: RunRequest): void {
    this.#admission.request(task, this.#timeline.dueOnDate(date, { ...facts, isRequested: true }), request);
  }
}
