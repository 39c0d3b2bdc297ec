// The text under a key of a storage: a format's name and version, and one record for each task.
import { LAST_DATE } from '../../../core/input/date.js';
import { isObject, show } from '../../../core/input/readers.js';
import { messageOf } from '../../shared/errors.js';

const REMEDY = 'Restore it from a backup, or delete it to start afresh.';

/** Whether a stored value is valid. */
export type Check = (value: unknown) => boolean;

/** A stored format whose records have the type `R`. */
export interface Format<R> {
  /** The function that writes it, as messages name it. */
  owner: string;
  name: string;
  /** A reader refuses any other. */
  version: number;
  /** Goes up when a field is added that older readers can pass over. */
  minor?: number;
  checks: Record<keyof R, Check>;
}

export const isText: Check = (value) => typeof value === 'string';
export const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
/** A date or a duration, in ms. */
export const isTime: Check = (value) => typeof value === 'number' && Math.abs(value) <= LAST_DATE;

export function optional(check: Check): Check {
  return (value) => value === undefined || check(value);
}

/** The records go in a list, since some JSON parsers drop a key such as `__proto__`. */
export function formatRecords<R>({ name, version, minor }: Format<R>, records: Map<string, R>): string {
  return JSON.stringify({ format: name, version, minor, tasks: [...records.values()] });
}

function parseJson(text: string): unknown {
  if (!text) throw new Error(`it is empty. ${REMEDY}`);
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error(`it is damaged, or is not JSON (${messageOf(cause)}). ${REMEDY}`, { cause });
  }
}

function readRecord<R>(record: unknown, index: number, checks: [string, Check][]): R {
  if (!isObject(record)) throw new Error(`it is damaged: tasks[${index}] is ${show(record)}. ${REMEDY}`);
  for (const [name, isValid] of checks) {
    if (isValid(record[name])) continue;
    throw new Error(`it is damaged: tasks[${index}].${name} is ${show(record[name])}. ${REMEDY}`);
  }
  return record as R;
}

/** The records in what `getItem` gave. Throws, with the cause and the remedy, unless it is whole and of this version. */
export function parseRecords<R extends { id: string }>(format: Format<R>, stored: unknown): Map<string, R> {
  const { owner, name, version, checks } = format;
  const records = new Map<string, R>();
  if (stored === null || stored === undefined) return records;
  // unstorage parses JSON by itself.
  const content = typeof stored === 'string' ? parseJson(stored) : stored;
  if (!isObject(content) || content.format !== name) {
    throw new Error(`it was not written by ${owner}. Give ${owner} a key of its own, with the option "key".`);
  }
  if (content.version !== version) {
    throw new Error(
      `its format has version ${show(content.version)}, but this tickwell reads version ${version}. ` +
        'Use the tickwell that wrote it, or another key.',
    );
  }
  if (!Array.isArray(content.tasks)) throw new Error(`it is damaged: "tasks" is not a list. ${REMEDY}`);
  const fields = Object.entries<Check>(checks);
  for (const record of content.tasks.map((task, index) => readRecord<R>(task, index, fields))) {
    if (records.has(record.id)) throw new Error(`it is damaged: it has the task ${show(record.id)} twice. ${REMEDY}`);
    records.set(record.id, record);
  }
  return records;
}
