// All that add-ons may do to a timer beyond its public API. It is not exported from the package.
import { accepting, isObject } from '../input/readers.js';
import type { Run, RunRecord } from '../running/run.js';
import type { SkipReason } from '../running/run-events.js';
import { cadenceOf } from '../scheduling/cadences.js';
import { dueTimeOf } from '../scheduling/forecast.js';
import { withoutAsyncContext } from '../ticking/async-context.js';
import type { Clock } from '../ticking/clock.js';
import { CORE } from '../ticking/core-key.js';
import type { Ticker } from '../ticking/ticker.js';
import { ENTRY } from './entry-key.js';
import { type Event, REPLANNED } from './events.js';
import type { Progress } from './lifecycle.js';
import type { Controller } from './task-entry.js';
import type { Task, TaskOptions, TaskTimer, TaskTimerEvents } from './task-timer.js';

export type { Controller, Progress };

/** What an add-on may do to one timer. */
export interface Extension {
  /** The timer's source of time. */
  readonly clock: Clock;
  /** The timer's option of that name. */
  readonly maxCatchUp: number;
  /**
   * Hears events without being a listener: an error still counts as unhandled, and the app's
   * `removeAllListeners()` leaves it in place. Returns a function that ends it.
   */
  observe<K extends Event>(names: readonly K[], observer: (event: TaskTimerEvents[K]) => void): () => void;
  /** Reports an error as the timer does its own: to the listeners of `error`, or else to the console. */
  reportError(error: unknown, task?: Task): void;
  /** Has `shutdown()` wait for a step once the runs have ended. The step must not reject. Returns a function that undoes it. */
  onShutdown(step: () => Promise<void>): () => void;
  /** Whether a `shutdown()` is still waiting for runs or for those steps. */
  isShuttingDown(): boolean;
  /** The task's runs in flight, by lane. */
  runsOf(task: Task): Run[];
  /** Whether the app gave the task its id. One that the timer made up may mean another task after a restart. */
  hasOwnId(task: Task): boolean;
  /** Whether an add-on decides which of the task's runs start. */
  isControlled(task: Task): boolean;
  /** Gives up a task's runs in flight: their signals abort, their lanes are free, and they end as aborted, with no retry. */
  abort(task: Task): void;
  /**
   * For an observer of `task`: the run's first attempt waits for `until`, which must not reject. A run that is aborted
   * meanwhile is cut short, and its callback is not called.
   */
  holdCallback(task: Task, run: Run, until: Promise<void>): void;
  /**
   * Whether a stop or an abort can have kept an ended run from finishing its work. That is so if it was given up, had
   * attempts left, or was aborted and then failed or had taken its signal. Its own timeout is no such abort.
   */
  wasCutShort(run: Run): boolean;
  /** Whether a task's cadence gives a single run, as `at` does. */
  runsOnce(task: Task): boolean;
  /** Reports due runs of a task that will not start. */
  skip(task: Task, reason: SkipReason, count: number): void;
  /** Hears that a task was reset or its cadence started over, also if no option changed. Returns a function that ends it. */
  onReplan(observer: (task: Task) => void): () => void;
  /** The timer time at which a task is next due. It has none if it follows the calendar, or has no next turn yet. */
  dueTimeOf(task: Task): number | undefined;
  /** Where a task stands. `dueAt` is missing unless the timer is started, and while a cooldown waits for a run to end. */
  progressOf(task: Task): Progress;
  /** Has a task carry on from there. Done by an observer of `taskAdded`, or before the start, it comes before any run. */
  restore(task: Task, progress: Progress): void;
  /**
   * Lets the add-on decide which runs of a task start. From now on the task starts none by itself, and
   * it stays open when its times have run out. The task need not be in the timer yet.
   */
  control(task: Task, controller: Controller): ControlledTask;
}

/** What an add-on may do to a task that it controls. */
export interface ControlledTask {
  /**
   * Asks for a run, which has to pass the task's own checks, such as `stopDate` and `maxLateness`.
   * Resolves with the ended run; with a reason if it was skipped, which has been reported; or with `null`
   * if the task has been removed or has no free lane, or if the run was cancelled while it waited for a slot.
   */
  run(request: RunRequest): Promise<Run | SkipReason | null>;
  /** Reports due runs that will not start. */
  skip(reason: SkipReason, count: number): void;
  /** Does what `task.update()` does for other tasks. */
  update(options: Partial<TaskOptions>): void;
}

/** A run that an add-on asks for. */
export interface RunRequest {
  /** When it was due, in epoch ms. */
  scheduledAt: number;
  /** How many older due runs it stands for. The add-on reports those itself. */
  missed?: number;
  /** A manual run ignores the task's checks. Default: `'scheduled'`. */
  reason?: 'scheduled' | 'manual';
  /** Whether another process has begun this run. Then it ignores the task's checks too. */
  isTakeover?: boolean;
  /** Aborts the run's own signal. */
  signal?: AbortSignal;
}

/** Takes a `TaskTimer`, also one from another copy of tickwell, as when `require` and `import` are mixed. */
export const readTimer = /* @__PURE__ */ accepting<TaskTimer>(
  'a TaskTimer',
  (value) => isObject(value) && (value as Partial<TaskTimer>)[CORE]?.name === 'TaskTimer',
);

/** What an add-on may do to a timer beyond its public API. */
export function extensionOf(timer: TaskTimer): Extension {
  const core = timer[CORE];
  const { events, settings, loop, lifecycle, nextRuns, requests } = core;
  const { shutdownSteps } = core.states;
  return {
    clock: settings.clock,
    maxCatchUp: settings.maxCatchUp,
    observe: (names, observer) => events.observe(names, observer),
    reportError: (error, task) => events.reportError(error, task?.[ENTRY]),
    onShutdown(step) {
      shutdownSteps.add(step);
      return () => void shutdownSteps.delete(step);
    },
    isShuttingDown: () => core.states.isShuttingDown,
    runsOf: (task) => task[ENTRY].activeRuns.map(({ record }) => record),
    hasOwnId: (task) => !task[ENTRY].hasMadeUpId,
    isControlled: (task) => !!task[ENTRY].controller,
    abort: (task) => core.runner.giveUpRunsOf(task[ENTRY]),
    holdCallback(task, run, until) {
      for (const active of task[ENTRY].activeRuns) if (active.record === run) active.hold = until;
    },
    // The record may come from another copy of tickwell, whose own class alone can read it.
    wasCutShort: (run) => (run.constructor as typeof RunRecord).wasCutShort(run as RunRecord),
    runsOnce: (task) => !!cadenceOf(task[ENTRY].settings)[0].isSingle,
    skip: (task, reason, count) => lifecycle.skip(task[ENTRY], reason, count),
    onReplan: (observer) => events.observe<{ task: Task }>([REPLANNED], ({ task }) => observer(task)),
    dueTimeOf(task) {
      const { cadence } = task[ENTRY];
      return cadence && dueTimeOf(cadence, loop.grid);
    },
    progressOf: (task) => nextRuns.progressOf(task[ENTRY]),
    restore: (task, progress) => lifecycle.restore(task[ENTRY], progress, loop),
    control(task, controller) {
      const entry = task[ENTRY];
      entry.controller = controller;
      return {
        run: ({ scheduledAt, missed = 0, reason = 'scheduled', isTakeover, signal }) =>
          new Promise((resolve) => {
            const onOutcome = (outcome: Run | SkipReason | 'refused') =>
              resolve(outcome === 'refused' ? null : outcome);
            if (!entry.isInTimer) return resolve(null);
            // An add-on serves many tasks in one loop, which has the context of whoever started it.
            withoutAsyncContext(() =>
              requests.runFor(entry, scheduledAt, { missed, reason }, { isTakeover, signal, resolve: onOutcome }),
            );
          }),
        skip: (reason, count) => lifecycle.skip(entry, reason, count),
        update(options) {
          entry.isChangedByController = true;
          try {
            task.update(options);
          } finally {
            entry.isChangedByController = false;
          }
        },
      };
    },
  };
}

/**
 * For a callback, which knows no timer: if the task's timer has been stopped, aborts the run now, as a shutdown would
 * after its `grace`. Returns whether the run is aborted.
 */
export function abortIfStopped(task: Task, run: Run): boolean {
  return !!task[ENTRY]?.owner?.abortIfStopped(run);
}

/** What an add-on may do to the ticks of a `Ticker` or a `TaskTimer`. */
export interface TickerExtension extends Pick<Extension, 'observe'> {
  /** How often `pause()` has been called, also while it had no effect. */
  pauseCalls(): number;
  /** After a stall of more than so many ms, only the newest tick is delivered, and the others count as missed. */
  limitReplay(ms: number): void;
}

/** Takes a `Ticker` or a `TaskTimer`, from any copy of tickwell. */
export const readAnyTimer = /* @__PURE__ */ accepting<Ticker | TaskTimer>(
  'a Ticker or a TaskTimer',
  (value) => isObject(value) && CORE in value,
);

export function tickerExtensionOf(timer: Ticker | TaskTimer): TickerExtension {
  const { events, loop } = timer[CORE];
  return {
    observe: (names, observer) => events.observe(names, observer),
    pauseCalls: () => loop.pauseCalls,
    limitReplay(ms) {
      loop.longestReplay = ms;
    },
  };
}
