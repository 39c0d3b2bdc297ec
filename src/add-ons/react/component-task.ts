import { Task, type TaskTimer } from '../../index.js';
import { forwardTo, type Options, updateTask } from './inline-options.js';
import { releaseShared, sharedTimer, startShared } from './shared-timers.js';
import { watchTask } from './task-state.js';

/** A timer sleeps through the ticks on which nothing is due, so the shortest interval costs nothing, and fits any period. */
const SHORTEST_INTERVAL = 1;
/** A task that counts ticks gets those of a default timer. */
const DEFAULT_INTERVAL = 1000;

/** The interval for a task that was given no timer. */
const intervalFor = ({ every, cooldown, rate, schedule, at, delay }: Options): number =>
  (every ?? cooldown ?? rate ?? schedule ?? at ?? delay) === undefined ? DEFAULT_INTERVAL : SHORTEST_INTERVAL;

/** The task of one component, from mount to unmount. Making it starts nothing, so React may throw it away. */
export function createComponentTask(options: Options, appTimer: TaskTimer | undefined, render: () => void) {
  let newestOptions = options;
  let appliedOptions = options;
  const newest = () => newestOptions;
  // Unlike `useId()`, a random id is also unique among the roots of a page, which can share a timer.
  let task = new Task(forwardTo(newest, options), options.id ? undefined : `useTask ${Math.random()}`);
  let getState = watchTask(task, render);
  /** The timer that the task is in. */
  let timer: TaskTimer | undefined;
  let isMounted = false;
  /** Set when React drops the component or replaces its task, but not when StrictMode only rehearses that. */
  let isGoneForGood = false;

  /** An id stands once in a timer, so a second component with the same one gets a task with a number after it. */
  const avoidTakenId = (taker: TaskTimer): void => {
    let { id } = task;
    for (let number = 2; taker.get(id); number++) id = `${options.id}#${number}`;
    if (id === task.id) return;
    task = new Task(forwardTo(newest, { ...newestOptions, id: undefined }), id);
    getState = watchTask(task, render);
  };

  const join = (): void => {
    if (appTimer) avoidTakenId(appTimer);
    timer = (appTimer ?? sharedTimer(intervalFor(newestOptions), task.id).on('started', render)).add(task);
  };

  const leave = (): void => {
    // The app may have removed the task already.
    if (timer?.get(task.id) === task) timer.remove(task);
    if (timer && !appTimer) releaseShared(timer.off('started', render));
    timer = undefined;
  };

  const leaveIfUnmounted = (): void => {
    if (!isMounted) leave();
  };

  return {
    getState: () => getState(),

    /** From now on the task calls the functions in these options. Returns a function for when they are out of date. */
    commit(committed: Options) {
      newestOptions = committed;
      isGoneForGood = false;
      return () => {
        isGoneForGood = true;
      };
    },

    /** Brings the task's other options into line with the committed ones. Call it after each render, and before `mount`. */
    update() {
      const needsOtherTimer = timer && !appTimer && timer.interval !== intervalFor(newestOptions);
      if (needsOtherTimer) leave();
      updateTask(task, appliedOptions, newest);
      appliedOptions = newestOptions;
      if (needsOtherTimer) join();
      // Joining a timer causes a render. By then, all the tasks that mounted with this one have joined too.
      else if (timer) startShared(timer);
    },

    /** Puts the task in its timer. Returns a function that takes it out, which aborts its runs. */
    mount() {
      if (!timer) join();
      isMounted = true;
      return () => {
        isMounted = false;
        // StrictMode unmounts and mounts again at once. A removal in between would abort a `lead` run, and repeat it.
        if (isGoneForGood) leave();
        else Promise.resolve().then(leaveIfUnmounted);
      };
    },
  };
}
