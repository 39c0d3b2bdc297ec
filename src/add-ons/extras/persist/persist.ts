import { conflict, readOptions, readText } from '../../../core/input/readers.js';
import type { Extension } from '../../../core/timer/extension.js';
import type { Task, TaskTimer } from '../../../index.js';
import { extensionOf, readTimer } from '../../shared/timer.js';
import { keepSaved } from '../storage/saving.js';
import { readStorage, Store, type TextStorage } from '../storage/store.js';
import { TASKS_FORMAT } from './format.js';
import { Holds } from './holds.js';
import type { TaskTracker } from './task-tracker.js';
import { TaskTrackers } from './task-trackers.js';

/** The options of `persist`. */
export interface PersistOptions {
  /** The key in the storage under which all the timer's tasks are kept. Default: `'tickwell'`. */
  key?: string;
}

/** What `persist` gives. */
export interface Persistence {
  /** Deletes the records of tasks that are not in the timer, and resolves after that write. */
  prune(): Promise<void>;
  /** Stops storing, and resolves after a last write. The timer runs on, and what is stored stays. */
  close(): Promise<void>;
}

const TOO_LATE =
  'persist: the timer has run tasks before their records were read, so they may run again at every start. ' +
  'Await persist() before you call start().';

/** Passes what happens in a timer on to the trackers, and calls `onChange` after it. Returns functions that end that. */
function follow(timer: TaskTimer, extension: Extension, trackers: TaskTrackers, onChange: () => void): (() => void)[] {
  const { observe, onReplan, hasOwnId, isControlled } = extension;
  const add = (task: Task): void => {
    // A fleet keeps its own tasks in Redis, and a listener may have removed a task before it was announced.
    if (!hasOwnId(task) || isControlled(task) || timer.get(task.id) !== task) return;
    trackers.add(task);
    onChange();
  };
  const tell = (task: Task, news: (tracker: TaskTracker) => void): void => {
    const tracker = trackers.get(task);
    if (!tracker) return;
    news(tracker);
    onChange();
  };
  const tellAll = (news: (tracker: TaskTracker) => void): void => {
    for (const tracker of trackers.all()) news(tracker);
    onChange();
  };
  const onReset = (): void => {
    trackers.removeAll();
    onChange();
  };

  const ends = [
    observe(['taskAdded'], ({ task }) => add(task)),
    observe(['taskRemoved'], ({ task }) => tell(task, () => trackers.remove(task))),
    observe(['reset'], onReset),
    // The start of a run changes no record, but for a try, which sees to its own write.
    observe(['task'], ({ task, run }) => trackers.get(task)?.onRunStart(run)),
    observe(['taskEnd'], ({ task, run }) => tell(task, (tracker) => tracker.onRunEnd(run))),
    observe(['taskSkipped'], ({ task, reason }) => tell(task, (tracker) => tracker.onSkip(reason))),
    observe(['taskUpdated', 'taskCompleted'], ({ task }) => tell(task, (tracker) => tracker.refresh())),
    onReplan((task) => tell(task, (tracker) => tracker.onReplan())),
    observe(['started'], () => tellAll((tracker) => tracker.onTimerStart())),
    observe(['stopped'], () => tellAll((tracker) => tracker.onTimerStop())),
    observe(['resumed', 'clockJump'], () => tellAll((tracker) => tracker.refresh())),
  ];
  for (const task of timer.tasks) add(task);
  return ends;
}

/**
 * Lets a timer's tasks carry on after a restart. For each task with an `id` of its own, it stores when the task is next
 * due, its `currentRuns`, and whether it has completed. Await it before you start the timer.
 * It rejects with `LOAD_FAILED` if what is stored cannot be read. A write that fails is an `error` event of the timer.
 *
 * @example
 * await persist(timer, localStorage);
 * timer.add({ id: 'sync', every: '24h', callback: sync }).start();
 */
export async function persist(timer: TaskTimer, storage: TextStorage, options?: PersistOptions): Promise<Persistence> {
  readTimer(timer, 'persist: timer');
  readStorage(storage, 'persist: storage');
  const { key = 'tickwell' } = readOptions(options ?? {}, 'persist', { key: readText });
  const extension = extensionOf(timer);

  const store = new Store(TASKS_FORMAT, storage, key);
  const records = await store.load();
  if (timer.state !== 'idle' && timer.taskRunCount > 0) console.warn(TOO_LATE);
  const saving = keepSaved(timer, store, {
    writeTo: (stored) => trackers.writeTo(stored),
    onError: extension.reportError,
  });
  const trackers: TaskTrackers = new TaskTrackers(records, {
    ...extension,
    timer,
    holds: new Holds(extension.clock, saving.saveNow),
  });
  const ends = follow(timer, extension, trackers, saving.noteChange);
  return {
    async prune() {
      if (!ends.length) conflict('persist', 'prune() cannot come after close(), since nothing is stored any more');
      trackers.prune();
      await saving.saveNow();
    },
    close() {
      for (const end of ends.splice(0)) end();
      return saving.close();
    },
  };
}
