import { Task, TaskTimer } from '../../index.js';
import { forwardTo, type Options, updateTask } from './inline-options.js';
import { watchTask } from './task-state.js';

/** A timer sleeps through the ticks on which nothing is due, so the shortest interval costs nothing, and fits any period. */
const SHORTEST_INTERVAL = 1;
/** A task that counts ticks gets those of a default timer. */
const DEFAULT_INTERVAL = 1000;

/** Whether the task's cadence is given as a time, rather than as a number of ticks. */
const hasCadenceInTime = ({ every, cooldown, rate, schedule, at, delay }: Options): boolean =>
  (every ?? cooldown ?? rate ?? schedule ?? at ?? delay) !== undefined;

/** The task of one component, from mount to unmount. Making it starts nothing, so React may throw it away. */
export function createComponentTask(options: Options, appTimer: TaskTimer | undefined, render: () => void) {
  let newestOptions = options;
  let appliedOptions = options;
  const newest = () => newestOptions;
  // Unlike `useId()`, a random id is also unique among the roots of a page, which can share a timer.
  const task = new Task(forwardTo(newest, options), options.id ? undefined : `useTask ${Math.random()}`);
  const timer = appTimer ?? new TaskTimer();
  let isMounted = false;
  let isInTimer = false;
  /** Set when React drops the component or replaces its task, but not when StrictMode only rehearses that. */
  let isGoneForGood = false;

  const removeIfUnmounted = (): void => {
    if (isMounted || !isInTimer) return;
    isInTimer = false;
    // The app may have removed the task already.
    if (timer.get(task.id) === task) timer.remove(task);
    if (!appTimer) timer.stop();
  };

  return {
    getState: watchTask(task, render),

    /** From now on the task calls the functions in these options. Returns a function for when they are out of date. */
    commit(committed: Options) {
      newestOptions = committed;
      isGoneForGood = false;
      return () => {
        isGoneForGood = true;
      };
    },

    /** Brings the task's other options into line with the committed ones. Call it before `mount`. */
    update() {
      // The timer refuses a period that is shorter than its interval, so the order matters.
      if (!appTimer && hasCadenceInTime(newestOptions)) timer.interval = SHORTEST_INTERVAL;
      updateTask(task, appliedOptions, newest);
      if (!appTimer && !hasCadenceInTime(newestOptions)) timer.interval = DEFAULT_INTERVAL;
      appliedOptions = newestOptions;
    },

    /** Puts the task in its timer. Returns a function that takes it out, which aborts its runs. */
    mount() {
      if (!isInTimer) {
        timer.add(task);
        if (!appTimer) timer.start();
      }
      isMounted = isInTimer = true;
      return () => {
        isMounted = false;
        // StrictMode unmounts and mounts again at once. A removal in between would abort a `lead` run, and repeat it.
        if (isGoneForGood) removeIfUnmounted();
        else Promise.resolve().then(removeIfUnmounted);
      };
    },
  };
}
