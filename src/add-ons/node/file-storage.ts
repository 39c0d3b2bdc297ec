import { accepting } from '../../core/input/readers.js';
import { TaskTimerError } from '../../index.js';
import { messageOf } from '../shared/errors.js';
import { readSnapshot, removeLeftovers, replaceFile, type Snapshot } from './atomic-file.js';
import { readPath } from './path.js';
import { formatItems, parseItems } from './storage-format.js';

type Items = Map<string, string>;

/** Text by key, kept in one file. */
interface FileStorage {
  /** The text that is stored under a key, or `null`. */
  getItem(key: string): Promise<string | null>;
  /** Stores text under a key, and resolves once it is on the disk. */
  setItem(key: string, value: string): Promise<void>;
}

const readString = accepting<string>('a string', (value) => typeof value === 'string');

const NOT_WRITABLE = 'The process must be allowed to write both the file and its folder.';
const WRITE_REMEDIES: Record<string, string> = {
  EACCES: NOT_WRITABLE,
  EPERM: NOT_WRITABLE,
  EROFS: NOT_WRITABLE,
  EBUSY: 'If the file is mounted into a container, mount its folder instead.',
};

async function load(path: string): Promise<{ items: Items; snapshot: Snapshot | undefined }> {
  try {
    const snapshot = await readSnapshot(path);
    return { items: snapshot ? parseItems(snapshot.bytes) : new Map(), snapshot };
  } catch (cause) {
    throw new TaskTimerError('LOAD_FAILED', `Cannot load ${path}: ${messageOf(cause)}`, { cause });
  }
}

/** Reads the file anew for each write, so that it keeps other writers' keys and never overwrites a damaged file. */
async function save(path: string, changes: Items): Promise<void> {
  for (let isSaved = false; !isSaved; ) {
    const { items, snapshot } = await load(path);
    isSaved = await replaceFile(path, formatItems(new Map([...items, ...changes])), snapshot).catch((cause) => {
      const message = `Cannot write ${path}: ${messageOf(cause)}. ${WRITE_REMEDIES[cause.code] ?? ''}`;
      throw Object.assign(new Error(message.trimEnd(), { cause }), { code: cause.code });
    });
  }
}

/**
 * A storage with `getItem` and `setItem` in one JSON file, which a crash never leaves half written.
 * The first write makes the file and its folder. Calls take effect in the order they were made.
 * A file that is damaged, or is not such a storage, is refused with `LOAD_FAILED` and never overwritten.
 */
export function fileStorage(path: string | URL): FileStorage {
  const file = readPath(path, 'fileStorage: path');
  let lastCall: Promise<unknown> = Promise.resolve();
  /** The last write in the queue, for as long as later changes can still join it. */
  let openWrite: { changes: Items; saved: Promise<void> } | undefined;
  let hasSaved = false;

  function enqueue<T>(call: () => Promise<T>): Promise<T> {
    const result = lastCall.then(call);
    lastCall = result.catch(() => {});
    return result;
  }

  async function write(changes: Items): Promise<void> {
    if (openWrite?.changes === changes) openWrite = undefined;
    await save(file, changes);
    // Not before: beside a file that is refused, a leftover may be the only good copy.
    if (!hasSaved) await removeLeftovers(file);
    hasSaved = true;
  }

  return {
    async getItem(key) {
      readString(key, 'getItem: key');
      openWrite = undefined;
      const { items } = await enqueue(() => load(file));
      return items.get(key) ?? null;
    },
    async setItem(key, value) {
      readString(key, 'setItem: key');
      readString(value, 'setItem: value');
      const changes: Items = openWrite?.changes ?? new Map();
      changes.set(key, value);
      openWrite ??= { changes, saved: enqueue(() => write(changes)) };
      return openWrite.saved;
    },
  };
}
