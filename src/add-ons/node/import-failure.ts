import { readFile } from 'node:fs/promises';
import { parse } from 'node:path';
import { messageOf } from '../shared/errors.js';
import { isUtf16 } from './encoding.js';

/** Why a file could not be imported and how to mend it, in the cases where Node's own error does not say. */
export async function explainImportFailure(path: string, error: unknown): Promise<string | undefined> {
  if (await readFile(path).then(isUtf16, () => false)) return 'its encoding is UTF-16. Save it as UTF-8.';

  const { name, ext } = parse(path);
  // The same error can be about another file, which this one imports.
  if (Object(error).code !== 'ERR_UNKNOWN_FILE_EXTENSION' || !messageOf(error).includes(`"${ext}"`)) return undefined;
  if (ext !== ext.toLowerCase()) {
    return `Node needs its extension in lower case. Rename it to ${name}${ext.toLowerCase()}.`;
  }
  if (/^\.([cm]?ts|[jt]sx)$/.test(ext)) {
    return `this process cannot run ${ext} files. Compile it, or start Node with a loader, as in "node --import tsx" or NODE_OPTIONS="--import tsx".`;
  }
  return undefined;
}
