import { isObject, show } from '../../core/input/readers.js';
import { messageOf } from '../shared/errors.js';
import { isUtf16 } from './encoding.js';

const FORMAT = 'tickwell-storage';
const VERSION = 1;
const REMEDY = 'Restore it from a backup, or delete it to start afresh.';

/** The content of a storage file. */
export function formatItems(items: ReadonlyMap<string, string>): string {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, items: Object.fromEntries(items) }, null, 2)}\n`;
}

function parseJson(bytes: Uint8Array): unknown {
  if (!bytes.length) throw new Error(`it is empty. ${REMEDY}`);
  if (isUtf16(bytes)) throw new Error('its encoding is UTF-16. Save it as UTF-8.');
  try {
    // The decoder drops a byte order mark. Without `fatal`, it would turn damaged bytes into other text.
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch (cause) {
    throw new Error(`it is damaged, or is not JSON (${messageOf(cause)}). ${REMEDY}`, { cause });
  }
}

/** The items in a storage file. Throws, with the cause and the remedy, unless the file is whole and of this version. */
export function parseItems(bytes: Uint8Array): Map<string, string> {
  const content = parseJson(bytes);
  if (!isObject(content) || content.format !== FORMAT) {
    throw new Error('it was not written by fileStorage. Give the storage a path of its own.');
  }
  if (content.version !== VERSION) {
    throw new Error(
      `its format has version ${show(content.version)}, but this tickwell reads version ${VERSION}. ` +
        'Use the tickwell that wrote it, or another path.',
    );
  }
  if (!isObject(content.items)) throw new Error(`it is damaged: "items" is not an object. ${REMEDY}`);
  const items = new Map<string, string>();
  for (const [key, value] of Object.entries(content.items)) {
    if (typeof value !== 'string') throw new Error(`it is damaged: the item ${show(key)} is not text. ${REMEDY}`);
    items.set(key, value);
  }
  return items;
}
