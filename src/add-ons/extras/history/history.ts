import { readOptions, readText, wholeNumber } from '../../../core/input/readers.js';
import { readId } from '../../../core/input/task-id.js';
import type { Task, TaskTimer } from '../../../index.js';
import { extensionOf, readTimer } from '../../shared/timer.js';
import { readStorage, Store, type TextStorage } from '../storage/store.js';
import type { HistoryEntry } from './entry.js';
import { HISTORY_FORMAT } from './format.js';
import { keepInStore } from './stored-history.js';
import { TaskHistories } from './task-histories.js';

/** The options of `history`. */
export interface HistoryOptions {
  /** How many entries each task keeps, besides its last failure. Default: 20. */
  keep?: number;
  /** Where the history outlives a restart. It may be the storage that `persist` has. */
  storage?: TextStorage;
  /** The key in the storage. Default: `'tickwell-history'`. */
  key?: string;
}

/** What `history` gives. */
export interface History {
  /** A task's last `keep` entries, newest first, and after them its last failure if that is older. */
  of(id: string): HistoryEntry[];
  /** Stops recording, and resolves after a last write. What has been recorded can still be read. */
  close(): Promise<void>;
}

/**
 * Remembers the last runs of each of a timer's tasks, and its last failure however old.
 * Trouble with the `storage` never makes it reject: that is an `error` event of the timer, and it goes on in memory.
 *
 * @example
 * const past = await history(timer, { storage: fileStorage('state.json') });
 * console.log(past.of('backup')[0]?.outcome);
 */
export async function history(timer: TaskTimer, options?: HistoryOptions): Promise<History> {
  readTimer(timer, 'history: timer');
  const readers = { keep: wholeNumber(1), storage: readStorage, key: readText };
  const { keep = 20, storage, key = 'tickwell-history' } = readOptions(options ?? {}, 'history', readers);
  const { clock, observe, hasOwnId } = extensionOf(timer);

  const histories = new TaskHistories({ timer, clock, keep, hasOwnId });
  const stored = storage && keepInStore(timer, new Store(HISTORY_FORMAT, storage, key), histories);
  const onAdded = (task: Task): void => {
    // The timer uses the ids that it makes up again.
    if (!hasOwnId(task)) histories.forget(task.id);
  };
  const ends = [
    observe(['taskAdded'], ({ task }) => onAdded(task)),
    // A failure is taken from its own event, since one can be reported after its run has ended.
    observe(['taskError', 'taskEnd', 'taskSkipped'], (event) => {
      const { task } = event;
      if (event.name === 'taskSkipped') histories.addSkips(task, event.reason, event.count, clock.wallTime());
      else if (event.name === 'taskError') histories.addFailure(task, event.run);
      else if (event.run.error === undefined) histories.addRun(task, event.run);
      if (hasOwnId(task)) stored?.noteChange();
    }),
    // When `persist` gives up a run that kills its process, it aborts the run, and gives the cause in this event.
    observe(['error'], ({ task, error }) => {
      if (!task || Object(error).code !== 'PROCESS_FAILED') return;
      histories.blameAbortOn(task, error);
      stored?.noteChange();
    }),
  ];
  await stored?.loading;
  return {
    of: (id) => histories.of(readId(id)),
    async close() {
      for (const end of ends.splice(0)) end();
      await stored?.close();
    },
  };
}
