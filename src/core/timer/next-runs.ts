import { cadenceOf } from '../scheduling/cadences.js';
import { dueDateOf, type Forecast, forecast } from '../scheduling/forecast.js';
import type { Planner } from '../scheduling/planner.js';
import type { Timeline } from '../scheduling/timeline.js';
import type { TickLoop } from '../ticking/tick-loop.js';
import type { Progress } from './lifecycle.js';
import type { TaskEntry } from './task-entry.js';

/** Says when a task runs next. That takes both its cadence and its policies. */
export class NextRuns {
  readonly #loop: Pick<TickLoop, 'state' | 'isStarted'>;
  readonly #planner: Planner<TaskEntry>;
  readonly #timeline: Timeline;

  constructor(loop: Pick<TickLoop, 'state' | 'isStarted'>, planner: Planner<TaskEntry>, timeline: Timeline) {
    this.#loop = loop;
    this.#planner = planner;
    this.#timeline = timeline;
  }

  /** `inPause`: also while the timer is paused, when the time until a run is known but its date is not. */
  forecast(task: TaskEntry, count: number, inPause: boolean): Forecast[] {
    const { state } = this.#loop;
    const [{ followsCalendar }] = cadenceOf(task.settings);
    const isKnown = followsCalendar ? state !== 'stopped' : state === 'running' || (inPause && state === 'paused');
    const most = Math.min(count, task.runsLeft);
    if (!isKnown || !most || !task.isInTimer || !task.policies.isEnabled || task.hasEnded) return [];
    const cadence = this.#planner.foresee(task);
    // Its next run depends on the end of this one.
    if (cadence.afterRun && task.isBusy) return [];
    return forecast(cadence, this.#timeline, most, {
      skipsUntil: (date) => task.policies.skipsUntil(date),
      endsAt: this.#planner.endOf(task),
    });
  }

  progressOf(task: TaskEntry): Progress {
    const isPlanned = this.#loop.isStarted && !task.hasEnded;
    const dueAt = isPlanned ? dueDateOf(this.#planner.foresee(task), this.#timeline) : undefined;
    return { dueAt, runs: task.runs, completed: task.hasEnded };
  }
}
