// All that add-ons may do to a timer beyond its public API. It is not exported from the package.
import { accepting, isObject } from '../input/readers.js';
import type { Run } from '../running/run.js';
import type { SkipReason } from '../running/run-events.js';
import { CORE } from '../ticking/core-key.js';
import type { Ticker } from '../ticking/ticker.js';
import { type ControlledTask, takeControl } from './control.js';
import { ENTRY } from './entry-key.js';
import type { Event } from './events.js';
import type { Lifecycle } from './lifecycle.js';
import { type Progress, progressExtensionOf } from './progress.js';
import type { Controller } from './task-entry.js';
import type { Task, TaskTimer, TaskTimerEvents } from './task-timer.js';

export type { ControlledTask, Controller, Progress };

/** What an add-on may do to one timer. */
export type Extension = ReturnType<typeof extensionOf>;

/** Takes a `TaskTimer`, also one from another copy of tickwell, as when `require` and `import` are mixed. */
export const readTimer = /* @__PURE__ */ accepting<TaskTimer>(
  'a TaskTimer',
  (value) => isObject(value) && (value as Partial<TaskTimer>)[CORE]?.name === 'TaskTimer',
);

/** What an add-on may do to a timer beyond its public API. */
export function extensionOf(timer: TaskTimer) {
  const core = timer[CORE];
  const { events, settings, states, lifecycle, runner, reentrancy } = core;
  return {
    ...progressExtensionOf(core),
    /** The timer's source of time. */
    clock: settings.clock,
    /** The timer's option of that name. */
    maxCatchUp: settings.maxCatchUp,
    /**
     * Hears events without being a listener: an error still counts as unhandled, and the app's
     * `removeAllListeners()` leaves it in place. Returns a function that ends it.
     */
    observe: <K extends Event>(names: readonly K[], observer: (event: TaskTimerEvents[K]) => void) =>
      events.observe(names, observer),
    /** Reports an error as the timer does its own: to the listeners of `error`, or else to the console. */
    reportError: (error: unknown, task?: Task): void => events.reportError(error, task?.[ENTRY]),
    /** Has `shutdown()` wait for a step once the runs have ended. The step must not reject. Returns a function that undoes it. */
    onShutdown(step: () => Promise<void>): () => void {
      states.shutdownSteps.add(step);
      return () => void states.shutdownSteps.delete(step);
    },
    /** Whether a `shutdown()` is still waiting for runs or for those steps. */
    isShuttingDown: (): boolean => states.shutdownsUnderWay > 0,
    /** The task's runs in flight, by lane. */
    runsOf: (task: Task): Run[] => task[ENTRY].activeRuns.map(({ record }) => record),
    /** Gives up a task's runs in flight: their signals abort, their lanes are free, and they end as aborted, with no retry. */
    abort({ [ENTRY]: task }: Task): void {
      reentrancy.change(task, () => {
        for (const run of task.activeRuns) runner.endAsAborted(run);
      });
    },
    /** Reports due runs of a task that will not start. */
    skip: (task: Task, reason: SkipReason, count: number): void => lifecycle.skip(task[ENTRY], reason, count),
    /** Whether an add-on decides which of the task's runs start. */
    isControlled: (task: Task): boolean => !!task[ENTRY].controller,
    /**
     * Lets the add-on decide which runs of a task start. From now on the task starts none by itself, and
     * it stays open when its times have run out. The task need not be in the timer yet.
     */
    control: (task: Task, controller: Controller): ControlledTask => takeControl(task[ENTRY], controller, core),
  };
}

/** Whether a task's timer has been stopped. This and the next are for a callback, which knows no timer. */
export function isTimerStopped(task: Task): boolean {
  return (task[ENTRY]?.owner as Lifecycle | undefined)?.loop.state === 'stopped';
}

/** Aborts one run of a task now, as a shutdown would after its `grace`. */
export function abortRun(task: Task, run: Run): void {
  const { owner, activeRuns } = task[ENTRY];
  (owner as Lifecycle | undefined)?.runner.abort(activeRuns.filter(({ record }) => record === run));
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
