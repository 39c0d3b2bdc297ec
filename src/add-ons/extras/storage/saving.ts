import type { TaskTimer } from '../../../index.js';
import { extensionOf } from '../../shared/timer.js';
import type { Store } from './store.js';
import { Writer } from './writer.js';

/** What is to be saved. */
export interface Source<R> {
  /** Lays its records over those that are stored. Returns a function to call once that has been written. */
  writeTo(records: Map<string, R>): () => void;
  /** A write has failed, or is stuck. */
  onError(error: unknown): void;
}

/** What `keepSaved` gives. */
export interface Saving {
  /** Something has changed, and is to be written soon. */
  noteChange(): void;
  /** Something has changed, and is written at once. Resolves when that has worked or failed. */
  saveNow(): Promise<void>;
  /** Makes a last write, and lets go of the timer. */
  close(): Promise<void>;
}

/** Writes a source's changes to a store: in batches while the timer runs, and at once when it stops or shuts down. */
export function keepSaved<R extends { id: string }>(timer: TaskTimer, store: Store<R>, source: Source<R>): Saving {
  const { clock, observe, onShutdown } = extensionOf(timer);
  const writer = new Writer({
    owner: store.format.owner,
    clock,
    async write() {
      let onWritten = (): void => {};
      await store.update((records) => {
        onWritten = source.writeTo(records);
      });
      onWritten();
      return store.size;
    },
    onError: source.onError,
    // While the timer runs, that is for the timer to decide.
    shouldKeepAlive: () => timer.state !== 'running',
  });
  // The process may be about to end.
  const stopObserving = observe(['stopped', 'paused'], () => void writer.flush());
  const leaveShutdown = onShutdown(() => writer.flush());
  let closing: Promise<void> | undefined;
  return {
    noteChange: () => writer.noteChange(),
    saveNow() {
      if (closing) return closing;
      writer.noteChange();
      return writer.flush();
    },
    close() {
      stopObserving();
      closing ??= writer.close().then(leaveShutdown);
      return closing;
    },
  };
}
