import type { DueRun } from '../due-run.js';
import type { TickLoop } from '../ticking/tick-loop.js';
import { BetweenTicks } from './between-ticks.js';
import type { Cadence, Start } from './cadence.js';
import { cadenceOf } from './cadences.js';
import { CarryOvers } from './carry-overs.js';
import { CORRECTION } from './count-times.js';
import { type Forecast, forecast } from './forecast.js';
import type { PlannedTask, TurnOrder } from './planned-task.js';
import { TickQueue } from './tick-queue.js';
import type { Draw, Timeline } from './timeline.js';
import { Windows } from './windows.js';

/** What the planner tells, and asks of, the layer above it. */
export interface PlannerCallbacks<Task> {
  onDue(task: Task, due: DueRun): void;
  /** A task's window has closed, at the timer time `limit`. */
  onWindowClosed(task: Task, limit: number): void;
  /** A task's cadence has no more runs. */
  onRunOut(task: Task): void;
  turnOrder: TurnOrder<Task>;
}

/** What an update means for a task's plan. */
export interface Replan {
  /** The names of the options that differ. */
  readonly changed: ReadonlySet<string>;
  /** That includes a new `lastRunAt` or `startDate`. */
  readonly isNewCadence: boolean;
  /** Its cadence begins again, even if it had run out. */
  readonly reopens: boolean;
  /** Its `duration` begins again with its cadence. */
  readonly restartsDuration: boolean;
}

/** Looking ahead must not use up chance, so what is still to be drawn counts as its least. */
const drawLeast: Draw = (period) => (typeof period === 'number' ? period : (period.min ?? 0));

/**
 * Keeps each task in the queue that its cadence needs, and says when it is due.
 * Tasks are planned only while the timer runs or is paused.
 */
export class Planner<Task extends PlannedTask> {
  readonly #loop: TickLoop;
  readonly #timeline: Timeline;
  readonly #callbacks: PlannerCallbacks<Task>;
  readonly #onTicks: TickQueue<Task>;
  readonly #betweenTicks: BetweenTicks<Task>;
  readonly #windows: Windows<Task>;
  readonly #carryOvers: CarryOvers<Task>;
  /** The tasks that got a new time during the turns of this tick. They wait for a later tick, even if that time has come. */
  readonly #moved = new Set<Task>();

  constructor(loop: TickLoop, timeline: Timeline, callbacks: PlannerCallbacks<Task>) {
    this.#loop = loop;
    this.#timeline = timeline;
    this.#callbacks = callbacks;
    this.#carryOvers = new CarryOvers(timeline);
    this.#betweenTicks = new BetweenTicks(timeline, loop.alarms);
    this.#windows = new Windows(timeline, callbacks.onWindowClosed);
    this.#onTicks = new TickQueue(loop.grid);
  }

  /** The first tick on which there is something to do, or Infinity. */
  get firstTick(): number {
    return Math.min(this.#onTicks.firstTick, this.#windows.firstTick, this.#betweenTicks.tickBeforeDate);
  }

  /** Gives a task that joins the timer its place, and plans it. `isNew`: it has never been in a timer. */
  join(task: Task, { isNew }: { isNew: boolean }): void {
    const { lastRunAt } = task.settings;
    if (isNew && lastRunAt !== undefined) this.#carryOvers.add(task, { lastRunAt });
    this.#windows.noteStartDate(task);
    this.#loop.refresh();
    this.#onTicks.enrol(task);
    this.plan(task);
  }

  /** Frees the place of a task that leaves, and may come back with any cadence. It must have been unplanned. */
  dismiss(task: Task): void {
    this.#carryOvers.forget(task, 'dueAt');
    this.#onTicks.dismiss(task);
  }

  /** Plans a task, with its window, as soon as it has joined or the timer has started. */
  plan(task: Task): void {
    task.addedOnTick = this.#loop.grid.count;
    if (!this.#isActive(task)) return;
    this.#windows.planStop(task);
    this.#planCadence(task, { restartsDuration: true });
  }

  /**
   * Returns how many runs were due, by now or by the timer time `limit`, and had not been given out.
   * Unless the task `hasCompleted`, a due time that was carried over holds for its next plan, if no run has used it.
   */
  unplan(task: Task, { limit, hasCompleted }: { limit?: number; hasCompleted?: boolean }): number {
    const dueAt = hasCompleted ? undefined : this.#carryOvers.unusedDateOf(task);
    const due = this.#unplanCadence(task, limit);
    this.#windows.forget(task);
    this.#betweenTicks.setAlarm(this.#windows.firstDate);
    if (dueAt !== undefined) {
      // That may have been its last time, after which its cadence had run out.
      task.cadence = undefined;
      this.#carryOvers.add(task, { dueAt });
    }
    return due;
  }

  /** Plans again what an update touches. `change` gives the task its new options. Returns how many due runs that cancels. */
  update(task: Task, { changed, isNewCadence, reopens, restartsDuration }: Replan, change: () => void): number {
    const startOver = (): void => {
      change();
      if (reopens) task.cadence = undefined;
      this.#carryOvers.forget(task, 'dueAt');
      if (changed.has('lastRunAt'))
        this.#carryOvers.add(task, { lastRunAt: task.settings.lastRunAt, takenAt: undefined });
      if (changed.has('startDate')) this.#windows.noteStartDate(task);
    };
    let cancelled = 0;
    if (reopens || isNewCadence) cancelled = this.#replan(task, startOver, { restartsDuration });
    else change();
    if (reopens || changed.has('stopDate') || changed.has('duration'))
      this.#replanWindow(task, { restartsDuration: !restartsDuration && changed.has('duration') });
    return cancelled;
  }

  /** Has a task's next run be due at a date. */
  restore(task: Task, dueAt: number): void {
    this.#replan(task, () => this.#carryOvers.add(task, { dueAt }));
  }

  /** Whether a task's next run is overdue, and has kept its time from an earlier plan. */
  isMakingUp(task: Task): boolean {
    return task.cadence?.overdueSince !== undefined && this.#carryOvers.dateOf(task) !== undefined;
  }

  /** A task's only run has not started after all, and is due again once the task is enabled. Returns whether it was kept. */
  putBack(task: Task): boolean {
    if (task.cadence) task.cadence.hasRunOut = false;
    return !!task.cadence;
  }

  /** If the calendar has been corrected backwards, dates that had passed are to come again. */
  afterCalendarMoved(by: number, tasks: Iterable<Task>): void {
    if (by >= -CORRECTION) return;
    for (const task of tasks) {
      const [{ followsCalendar, isSingle }] = cadenceOf(task.settings);
      const isBeforeStart = (task.settings.startDate ?? -Infinity) > this.#timeline.clock.wallTime();
      if ((followsCalendar && !isSingle) || isBeforeStart)
        this.#replan(task, () => this.#carryOvers.forget(task, 'takenAt'));
    }
  }

  /** A run of a task has ended. Returns whether its cadence simply goes on, whatever the task's runs do. */
  afterRun(task: Task): boolean {
    const { cadence } = task;
    if (cadence?.afterRun) {
      this.#carryOvers.end(task);
      this.#move(task, cadence, cadence.afterRun);
    }
    // Without a cadence, the task has completed or left, or the timer has stopped.
    return !!cadence && !cadence.reinstate && !cadence.hasRunOut;
  }

  afterTicksMoved(task: Task): void {
    const { cadence } = task;
    if (cadence?.afterTicksMoved) this.#move(task, cadence, cadence.afterTicksMoved);
  }

  /** Brings back an enabled task without runs, if its last turn has left it with no next one. */
  reinstate(task: Task): void {
    const { cadence } = task;
    if (cadence?.reinstate && cadence.next === Infinity) this.#move(task, cadence, cadence.reinstate);
  }

  /** The timer has begun or ceased to run. */
  setRunning(isRunning: boolean): void {
    this.#betweenTicks.setRunning(isRunning);
    this.#setAlarms();
  }

  /** The timer has stopped or starts over, and all tasks have been unplanned. The current tick ends here. */
  rewind(): void {
    this.#onTicks.clear();
    this.#timeline.rewind();
  }

  /** Gives their turns to the tasks that are due on the current tick. */
  serveTick(): void {
    this.#timeline.beginTurns();
    this.#onTicks.serveTick(this.#giveTurnOnTick, this.#callbacks.turnOrder);
    if (this.#moved.size) this.#moved.clear();
  }

  /** Closes the windows whose `duration` ends at or before a timer time. */
  serveEnds(time: number): void {
    this.#windows.serveEnds(time);
  }

  /** Does all that is due and does not wait for a tick. */
  serveBetweenTicks(): void {
    this.#betweenTicks.serve((task) => this.#giveTurnBetweenTicks(task), this.#callbacks.turnOrder);
    if (this.#loop.state === 'running') this.#windows.serveDates((task) => this.#open(task));
    this.#setAlarms();
  }

  /** The cadence that a task has or, if it is not planned yet, the one that it would get. */
  foresee(task: Task): Cadence {
    this.#loop.refresh();
    return task.cadence ?? this.#createCadence(task, { draw: drawLeast, reportError: () => {} })[0];
  }

  /** Up to `count` next runs of a task. `inPause`: also in a pause, when the time until a run is known but its date is not. */
  forecast(task: Task, count: number, inPause: boolean): Forecast[] {
    const { state } = this.#loop;
    const [{ followsCalendar }] = cadenceOf(task.settings);
    const isKnown = followsCalendar ? state !== 'stopped' : state === 'running' || (inPause && state === 'paused');
    const cadence = isKnown && this.foresee(task);
    // The next run of a cooldown depends on the end of this one.
    if (!cadence || (cadence.afterRun && task.isBusy)) return [];
    return forecast(task, cadence, this.#timeline, { count, endsAt: this.#windows.endOf(task) });
  }

  #isActive(task: Task): boolean {
    return this.#loop.isStarted && task.place > 0 && !task.isClosed && !task.cadence?.hasRunOut;
  }

  /** Whether a task is still to have its turn on the current tick. */
  #hasTurn(task: Task, cadence: Cadence): boolean {
    if (!this.#onTicks.isDue(cadence)) return false;
    return cadence.unit === 'tick' || (this.#onTicks.isServing && !(this.#moved.size && this.#moved.has(task)));
  }

  /** Starts a task's cadence over, after `change`. Returns how many due runs that cancels. */
  #replan(task: Task, change: () => void, { restartsDuration = false } = {}): number {
    this.#loop.refresh();
    const { cadence } = task;
    const hasTurn = !!cadence && this.#hasTurn(task, cadence);
    const isTurnOnTime = hasTurn && (cadence.unit === 'time' || cadence.next === this.#loop.grid.count);
    const openTick = hasTurn ? this.#loop.grid.count : this.#timeline.openTick;
    const wasBeforeStart = this.#windows.isBeforeStart(task);
    const due = this.#unplanCadence(task);
    change();
    if (this.#isActive(task))
      this.#planCadence(task, { restartsDuration: restartsDuration || wasBeforeStart }, { openTick });
    // A task that keeps its turn on this tick has lost nothing.
    return isTurnOnTime && task.cadence && this.#hasTurn(task, task.cadence) ? due - 1 : due;
  }

  /** Follows a change of where a task's window closes. With `restartsDuration`, its `duration` counts from now. */
  #replanWindow(task: Task, { restartsDuration = false }): void {
    if (!this.#loop.isStarted || task.isClosed) return;
    this.#loop.refresh();
    this.#windows.planStop(task);
    if (restartsDuration) this.#windows.planEnd(task);
    // A turn that lay beyond the old window may have been passed over.
    if (task.cadence) this.#betweenTicks.put(task, task.cadence);
    this.#setAlarms();
  }

  /** Returns the cadence, and the `delay` that was drawn for it. */
  #createCadence(task: Task, differences: Partial<Start>): [Cadence, number] {
    const timeline = this.#timeline;
    const { settings } = task;
    const [option, value] = cadenceOf(settings);
    const draw = differences.draw ?? timeline.draw;
    const delay = settings.delay === undefined ? undefined : draw(settings.delay);
    const start: Start = {
      timeline,
      task,
      delay,
      draw,
      openTick: timeline.openTick,
      startDate: settings.startDate,
      opening: this.#windows.startingNow.has(task) ? 'now' : undefined,
      reportError: (error) => timeline.events.reportErrorSoon(error, task),
    };
    const carryOver = this.#carryOvers.get(task);
    return [option.create(value, Object.assign(start, carryOver, differences)), delay ?? 0];
  }

  #planCadence(task: Task, { restartsDuration = false }, differences: Partial<Start> = {}): void {
    let delay = 0;
    if (!this.#windows.awaitStart(task)) {
      [task.cadence, delay] = this.#createCadence(task, differences);
      this.#carryOvers.begin(task, task.cadence);
      this.#windows.startingNow.delete(task);
      this.#put(task, task.cadence);
    }
    if (restartsDuration) this.#windows.planEnd(task, delay);
    this.#setAlarms(task);
  }

  #unplanCadence(task: Task, limit?: number): number {
    const { cadence } = task;
    this.#carryOvers.end(task);
    if (!cadence || cadence.hasRunOut) return 0;
    this.#loop.refresh();
    this.#betweenTicks.remove(task);
    task.cadence = undefined;
    if (cadence.takenAt !== undefined) this.#carryOvers.add(task, { takenAt: cadence.takenAt });
    return cadence.countDue(this.#timeline, this.#windows.endFor(task, cadence), limit);
  }

  #open(task: Task): void {
    this.#planCadence(task, { restartsDuration: true }, { opening: 'awaited' });
    if (task.cadence?.hasRunOut) this.#callbacks.onRunOut(task);
  }

  /** Lets a cadence change its own next turn. */
  #move(task: Task, cadence: Cadence, method: (timeline: Timeline) => void): void {
    this.#loop.refresh();
    this.#betweenTicks.remove(task);
    method.call(cadence, this.#timeline);
    this.#put(task, cadence);
    this.#setAlarms(task);
  }

  #put(task: Task, cadence: Cadence): void {
    if (this.#onTicks.isServing) this.#moved.add(task);
    this.#betweenTicks.put(task, cadence);
    this.#onTicks.put(task.place, cadence);
    this.#onTicks.tidy();
  }

  readonly #giveTurnOnTick = (task: Task): void => {
    // An earlier callback may have changed anything.
    const { cadence } = task;
    if (!cadence || !this.#hasTurn(task, cadence)) return;
    const end = this.#windows.endOf(task);
    // The usual turn passes `#take` by, which keeps it small enough for the engine to inline.
    const due = this.#carryOvers.hasCarried ? this.#take(task, cadence, end) : cadence.take(this.#timeline, task, end);
    this.#onTicks.put(task.place, cadence);
    if (due) this.#callbacks.onDue(task, due);
  };

  #giveTurnBetweenTicks(task: Task): void {
    const cadence = task.cadence as Cadence;
    // The task is about to complete, which accounts for what is overdue.
    if (this.#windows.closesBefore(task, cadence)) return;
    const { next } = cadence;
    const due = this.#take(task, cadence, this.#windows.endFor(task, cadence));
    if (!due && cadence.next === next) this.#betweenTicks.putUnfinished(task);
    else this.#put(task, task.cadence as Cadence);
    this.#loop.review();
    if (due) this.#callbacks.onDue(task, due);
    if (cadence.hasRunOut) this.#callbacks.onRunOut(task);
  }

  #take(task: Task, cadence: Cadence, end: number): DueRun | undefined {
    const carriedDate = this.#carryOvers.dateOf(task);
    const due = cadence.take(this.#timeline, task, end);
    if (carriedDate === undefined) return due;
    task.cadence = cadence.successor?.() ?? cadence;
    return due && this.#carryOvers.mark(task, due, carriedDate, cadence);
  }

  #setAlarms(newcomer?: Task): void {
    this.#betweenTicks.setAlarm(this.#windows.firstDate, newcomer);
    this.#loop.review();
  }
}
