import { show, withMethods } from '../../../core/input/readers.js';
import { TaskTimerError } from '../../../index.js';
import { messageOf } from '../../shared/errors.js';
import { UPDATE_ITEM, type UpdateItem } from '../../shared/update-item.js';
import { type Format, formatRecords, parseRecords } from './format.js';

/** Keeps text by key, as `localStorage`, `fileStorage()` and unstorage do. Either method may return a promise. */
export interface TextStorage {
  /** The text under a key, or `null` or `undefined` if there is none. It may also give the text parsed as JSON. */
  getItem(key: string): unknown;
  /** Stores text under a key. */
  setItem(key: string, value: string): unknown;
}

export const readStorage = /* @__PURE__ */ withMethods<TextStorage>('getItem', 'setItem');

/** The last update of each storage. Were two timers to read a key together, the later write would undo the other. */
const lastUpdates = new WeakMap<TextStorage, Promise<void>>();

/** Stores what `change` makes of the text under a key: in one step, if the storage can do that. */
async function updateItem(storage: TextStorage, key: string, change: (stored: unknown) => string): Promise<void> {
  const inOneStep = (storage as { [UPDATE_ITEM]?: UpdateItem })[UPDATE_ITEM];
  if (inOneStep) return inOneStep(key, change);
  const stored = await storage.getItem(key);
  const text = change(stored);
  if (text !== stored) await storage.setItem(key, text);
}

/** The records under one key of a storage. */
export class Store<R extends { id: string }> {
  readonly format: Format<R>;
  readonly #storage: TextStorage;
  readonly #key: string;
  /** What was stored last. As long as the storage gives that text back, it need not be parsed. */
  #last: { text: string; records: Map<string, R> } | undefined;

  constructor(format: Format<R>, storage: TextStorage, key: string) {
    this.format = format;
    this.#storage = storage;
    this.#key = key;
  }

  /** The characters that were stored last. */
  get size(): number {
    return this.#last?.text.length ?? 0;
  }

  /** Rejects with `LOAD_FAILED` if the records cannot be read. */
  async load(): Promise<Map<string, R>> {
    try {
      return parseRecords(this.format, await this.#storage.getItem(this.#key));
    } catch (cause) {
      const message = `${this.format.owner}: cannot load the key ${show(this.#key)}: ${messageOf(cause)}`;
      throw new TaskTimerError('LOAD_FAILED', message, { cause });
    }
  }

  /** Reads the key anew each time, so that it keeps what others have stored, and never overwrites what it cannot read. */
  update(change: (records: Map<string, R>) => void): Promise<void> {
    const start = (): Promise<void> => this.#readAndWrite(change);
    const update = lastUpdates.get(this.#storage)?.then(start, start) ?? start();
    lastUpdates.set(this.#storage, update);
    return update;
  }

  async #readAndWrite(change: (records: Map<string, R>) => void): Promise<void> {
    try {
      await updateItem(this.#storage, this.#key, (stored) => {
        const records =
          this.#last && stored === this.#last.text ? this.#last.records : parseRecords(this.format, stored);
        this.#last = undefined;
        change(records);
        this.#last = { text: formatRecords(this.format, records), records };
        return this.#last.text;
      });
    } catch (cause) {
      const message = `${this.format.owner}: cannot write the key ${show(this.#key)}, and will try again: ${messageOf(cause)}`;
      throw Object.assign(new Error(message, { cause }), { code: (cause as { code?: unknown } | undefined)?.code });
    }
  }
}
