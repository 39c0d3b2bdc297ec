import type { Alarms } from '../ticking/alarms.js';
import type { Cancel } from '../ticking/clock.js';
import { Agenda } from './agenda.js';
import type { Cadence } from './cadence.js';
import type { PlannedTask, TurnOrder } from './planned-task.js';
import type { Timeline } from './timeline.js';

/** Converting between timer time and monotonic time can be off by this much, in ms. */
const ROUNDING = 1e-5;
/** How many overdue calendar times may be counted in one wake, over all tasks. The rest waits for the next. */
const COUNTS_PER_WAKE = 256;

/**
 * The tasks whose turns do not wait for a tick. The calendar can move at any moment, so they are served on every wake,
 * and the alarm here only makes sure that there is one.
 */
export class BetweenTicks<Task extends PlannedTask> {
  readonly #timeline: Timeline;
  readonly #alarms: Alarms;
  readonly #dates = new Agenda<Task>();
  readonly #instants = new Agenda<Task>();
  /** The tasks whose turn needs more wakes, because they are still counting their overdue times. */
  readonly #unfinished = new Set<Task>();
  #isRunning = false;
  #cancelAlarm: Cancel | undefined;
  /** What the alarm is set for. A date of NaN has it set anew. */
  #alarmDate = Infinity;
  #alarmTime = Infinity;

  constructor(timeline: Timeline, alarms: Alarms) {
    this.#timeline = timeline;
    this.#alarms = alarms;
  }

  /**
   * The last tick before the next date, or Infinity. Even a timer that sleeps wakes for it, and reads the calendar once
   * more, since that creeps against monotonic time and counts in whole ms.
   */
  get tickBeforeDate(): number {
    const { grid } = this.#timeline;
    const tick = this.#alarmDate < Infinity ? grid.tickThrough(grid.timeOfDate(this.#alarmDate)) : 0;
    return tick > grid.count ? tick : Infinity;
  }

  put(task: Task, { unit, next }: Cadence): void {
    if (next === Infinity) return;
    if (unit === 'date') this.#dates.set(task, next);
    if (unit === 'instant') this.#instants.set(task, next);
  }

  /** Gives a task another turn soon, after those that are due. */
  putUnfinished(task: Task): void {
    this.#unfinished.add(task);
  }

  remove(task: Task): void {
    this.#dates.delete(task);
    this.#instants.delete(task);
    if (this.#unfinished.size) this.#unfinished.delete(task);
  }

  /** Gives the tasks that are due their turns, for as long as the timer runs. */
  serve(giveTurn: (task: Task) => void, orderOf: TurnOrder<Task>): void {
    const timeline = this.#timeline;
    const serve = (task: Task): void => {
      if (!this.#isRunning) return;
      this.remove(task);
      giveTurn(task);
    };
    timeline.countsLeft = COUNTS_PER_WAKE;
    this.#dates.serveThrough(timeline.clock.wallTime(), serve, orderOf);
    this.#instants.serveThrough(timeline.grid.time + ROUNDING, serve, orderOf);
    for (const task of this.#unfinished) {
      if (timeline.countsLeft <= 0) break;
      serve(task);
    }
    this.#alarmDate = NaN;
  }

  setRunning(isRunning: boolean): void {
    this.#isRunning = isRunning;
    this.#alarmDate = NaN;
  }

  /** Sees to a wake for the first of its tasks, or at `otherDate` if that comes first. `newcomer` has just been put. */
  setAlarm(otherDate: number, newcomer?: Task): void {
    const { clock, grid } = this.#timeline;
    const date = Math.min(this.#dates.first, otherDate);
    const time = this.#unfinished.size ? 0 : this.#instants.first;
    // An alarm that has become too early only costs a wake, so it stays while any date is left.
    const wakesInTime = date === this.#alarmDate || (date > this.#alarmDate && date < Infinity);
    if (wakesInTime && time === this.#alarmTime && !this.#dates.isFirstAt(date, newcomer)) return;
    this.#alarmDate = date;
    this.#alarmTime = time;
    this.#cancelAlarm?.();
    this.#cancelAlarm = undefined;
    if (!this.#isRunning || Math.min(date, time) === Infinity) return;
    const at = Math.min(date - clock.wallTime() + clock.now(), grid.monotonicOf(time));
    this.#cancelAlarm = this.#alarms.at(at, () => {});
  }
}
