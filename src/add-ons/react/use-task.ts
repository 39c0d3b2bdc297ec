import { useEffect, useInsertionEffect, useMemo, useReducer } from 'react';
import { isObject, refuse } from '../../core/input/readers.js';
import { readTimer } from '../../core/timer/extension.js';
import type { TaskCallback, TaskOptions, TaskTimer } from '../../index.js';
import { createComponentTask } from './component-task.js';
import { withUsableCadence } from './inline-options.js';
import type { TaskState } from './task-state.js';

/** The options of a task, with a callback that gives back a `TResult`. */
export interface UseTaskOptions<TResult, TData = unknown> extends Omit<TaskOptions<TData>, 'every' | 'cooldown'> {
  /** Runs once per period. With 0, `null` or `false` the task is off until it has one. */
  every?: TaskOptions['every'] | null | false;
  /** Waits so long after each run. With `null` or `false` the task is off. */
  cooldown?: TaskOptions['cooldown'] | null | false;
  /** The work to do on each run. What it returns becomes `result`, and what it throws becomes `error`. */
  callback(...args: Parameters<TaskCallback<TData>>): TResult;
}

/**
 * Runs a task for as long as the component is mounted, and renders the component when a run starts or ends.
 * Unmounting aborts the runs. On a server it starts nothing.
 *
 * The options can be written inline. The task always calls the newest functions, and an option whose value has changed
 * updates it. Another `id` or `timer` makes a new task.
 *
 * Without a `timer` it shares one, which fits any period, with the tasks that mount with it.
 * Starting and stopping a given one is up to you.
 */
export function useTask<TResult, TData = unknown>(
  options: UseTaskOptions<TResult, TData>,
  timer?: TaskTimer,
): TaskState<Awaited<TResult>, TData> {
  if (!isObject(options)) refuse('useTask: options', options, 'an object');
  const current = withUsableCadence({ ...options });
  const [, render] = useReducer(() => ({}), {});
  // biome-ignore lint/correctness/useExhaustiveDependencies: the other options update the task that there is.
  const own = useMemo(
    () => createComponentTask(current, timer && readTimer(timer, 'useTask: timer'), render),
    [current.id, timer],
  );

  // This kind of effect runs before any other can start a run, and StrictMode does not rehearse its clean-up.
  useInsertionEffect(() => own.commit(current));
  useEffect(() => own.update());
  useEffect(() => own.mount(), [own]);
  return own.getState() as TaskState<Awaited<TResult>, TData>;
}
