// A history is worth less than the runs that it is about, so no trouble with its storage may hold those up.
import type { TaskTimer } from '../../../index.js';
import { extensionOf } from '../../shared/timer.js';
import { keepSaved, type Saving } from '../storage/saving.js';
import type { Store } from '../storage/store.js';
import type { HistoryRecord } from './format.js';
import type { TaskHistories } from './task-histories.js';

/** The ms for which the app's start waits for the storage. */
const LONGEST_LOAD = 5000;

/** Loads the histories from a store, and keeps them saved there. `loading` never rejects. */
export function keepInStore(
  timer: TaskTimer,
  store: Store<HistoryRecord>,
  histories: TaskHistories,
): Saving & { loading: Promise<void> } {
  const { clock, reportError } = extensionOf(timer);
  let isFailing = false;

  /** Reports the first error of a series. With the timer's `rethrow`, one that nobody hears would end the process. */
  function onError(error: unknown): void {
    if (isFailing) return;
    isFailing = true;
    if (timer.listenerCount('error')) reportError(error);
    else console.error(error);
  }

  const loading = new Promise<void>((resolve) => {
    const cancelSleep = clock.sleep(LONGEST_LOAD, () => {
      onError(new Error(`history: the storage has not answered for ${LONGEST_LOAD / 1000} s. Going on without it.`));
      resolve();
    });
    store
      .load()
      .then((records) => histories.readStored(records), onError)
      .then(cancelSleep)
      .then(resolve);
  });
  const saving = keepSaved(timer, store, {
    writeTo(records) {
      histories.writeTo(records);
      return () => {
        isFailing = false;
      };
    },
    onError,
  });
  return { ...saving, loading };
}
