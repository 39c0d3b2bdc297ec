import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { refuse } from '../../core/input/readers.js';

/** Reads a path or a `file:` URL into an absolute path. */
export function readPath(value: unknown, name: string): string {
  try {
    if (value instanceof URL || (typeof value === 'string' && value.startsWith('file:'))) return fileURLToPath(value);
    if (typeof value === 'string' && value && !value.includes('\0')) return resolve(value);
  } catch {
    // It is a URL, but not of a file.
  }
  return refuse(name, value, 'a path or a file: URL');
}
