import { accepting } from '../../core/input/readers.js';
import { TaskTimerError } from '../../index.js';
import { messageOf } from '../shared/errors.js';
import { UPDATE_ITEM, type UpdateItem } from '../shared/update-item.js';
import { readSnapshot, removeLeftovers, replaceFile, type Snapshot } from './atomic-file.js';
import { readPath } from './path.js';
import { formatItems, parseItems } from './storage-format.js';

type Items = Map<string, string>;

/** Text by key, kept in one file. */
export interface FileStorage {
  /** The text that is stored under a key, or `null`. */
  getItem(key: string): Promise<string | null>;
  /** Stores text under a key, and resolves once it is on the disk. */
  setItem(key: string, value: string): Promise<void>;
}

const readString = accepting<string>('a string', (value) => typeof value === 'string');

const PATH_REMEDIES: Record<string, string> = {
  ENOTDIR: '. One of the folders in that path is a file, so choose another path.',
  EISDIR: '. That is a folder, so name a file in it.',
};

const NOT_WRITABLE = 'The process must be allowed to write both the file and its folder.';
const WRITE_REMEDIES: Record<string, string> = {
  EACCES: NOT_WRITABLE,
  EPERM: NOT_WRITABLE,
  EROFS: NOT_WRITABLE,
  EBUSY: 'If the file is mounted into a container, mount its folder instead.',
};

/** What a storage has written. As long as the file has those bytes, they need not be parsed again. */
interface Written {
  bytes: Buffer;
  items: Items;
}

async function load(path: string, last?: Written): Promise<{ items: Items; snapshot: Snapshot | undefined }> {
  try {
    const snapshot = await readSnapshot(path);
    if (!snapshot) return { items: new Map(), snapshot };
    return { items: last?.bytes.equals(snapshot.bytes) ? last.items : parseItems(snapshot.bytes), snapshot };
  } catch (cause) {
    const remedy = PATH_REMEDIES[Object(cause).code] ?? '';
    throw new TaskTimerError('LOAD_FAILED', `Cannot load ${path}: ${messageOf(cause)}${remedy}`, { cause });
  }
}

/**
 * Reads the file anew for each write, so that it keeps other writers' keys and never overwrites a damaged file.
 * Gives nothing if there are no changes.
 */
async function save(path: string, changesTo: (old: Items) => Items, last?: Written): Promise<Written | undefined> {
  for (;;) {
    const { items: old, snapshot } = await load(path, last);
    const changes = changesTo(old);
    if (!changes.size) return undefined;
    const items = new Map([...old, ...changes]);
    const bytes = Buffer.from(formatItems(items));
    const isSaved = await replaceFile(path, bytes, snapshot).catch((cause) => {
      const message = `Cannot write ${path}: ${messageOf(cause)}. ${WRITE_REMEDIES[cause.code] ?? ''}`;
      throw Object.assign(new Error(message.trimEnd(), { cause }), { code: cause.code });
    });
    if (isSaved) return { bytes, items };
  }
}

/**
 * Makes a storage for `persist`, or for your own text. It is one JSON file, which a crash never leaves half written.
 * The first write makes the file and its folder. Calls take effect in the order they were made.
 * A file that is damaged, or is not such a storage, is refused with `LOAD_FAILED` and never overwritten.
 */
export function fileStorage(path: string | URL): FileStorage {
  const file = readPath(path, 'fileStorage: path');
  let lastCall: Promise<unknown> = Promise.resolve();
  /** The last write in the queue, for as long as later changes can still join it. */
  let openWrite: { changes: Items; saved: Promise<void> } | undefined;
  let lastWritten: Written | undefined;

  function enqueue<T>(call: () => Promise<T>): Promise<T> {
    const result = lastCall.then(call);
    lastCall = result.catch(() => {});
    return result;
  }

  async function write(changesTo: (old: Items) => Items): Promise<void> {
    const written = await save(file, changesTo, lastWritten);
    // Not before: beside a file that is refused, a leftover may be the only good copy.
    if (written && !lastWritten) await removeLeftovers(file);
    lastWritten = written ?? lastWritten;
  }

  function writeBatch(changes: Items): Promise<void> {
    if (openWrite?.changes === changes) openWrite = undefined;
    return write(() => changes);
  }

  const updateItem: UpdateItem = (key, change) => {
    const changesTo = (old: Items): Items => {
      const text = change(old.get(key) ?? null);
      return new Map(text === old.get(key) ? [] : [[key, text]]);
    };
    openWrite = undefined;
    return enqueue(() => write(changesTo));
  };

  const storage: FileStorage = {
    async getItem(key) {
      readString(key, 'getItem: key');
      openWrite = undefined;
      const { items } = await enqueue(() => load(file, lastWritten));
      return items.get(key) ?? null;
    },
    async setItem(key, value) {
      readString(key, 'setItem: key');
      readString(value, 'setItem: value');
      const changes: Items = openWrite?.changes ?? new Map();
      changes.set(key, value);
      openWrite ??= { changes, saved: enqueue(() => writeBatch(changes)) };
      return openWrite.saved;
    },
  };
  // A copy made by spreading does not have it, since the copy may read or write in its own way.
  return Object.defineProperty(storage, UPDATE_ITEM, { value: updateItem });
}
