// The text that `persist` stores under its key. docs/persistence.md describes it.
import { LAST_DATE } from '../../../core/input/date.js';
import { isObject, show } from '../../../core/input/readers.js';
import { messageOf } from '../../shared/errors.js';

const FORMAT = 'tickwell-tasks';
const VERSION = 1;
const REMEDY = 'Restore it from a backup, or delete it to start afresh.';

/** Where one task stands. */
export interface TaskRecord {
  id: string;
  /** Stands for the cadence that `dueAt` and `completed` belong to. */
  cadence: string;
  runs: number;
  /** When its next run is due, in epoch ms. */
  dueAt?: number;
  /** It was disabled, so the run at `dueAt` is not owed. */
  disabled?: boolean;
  completed?: boolean;
  /** Stands for the limits, such as `totalRuns`, that it had when it completed. */
  limits?: string;
}

/** Records by the id of their task. */
export type TaskRecords = Map<string, TaskRecord>;

const isText = (value: unknown): boolean => typeof value === 'string';
const isFlag = (value: unknown): boolean => value === undefined || typeof value === 'boolean';

const FIELD_CHECKS = Object.entries<(value: unknown) => boolean>({
  id: isText,
  cadence: isText,
  runs: (value) => Number.isSafeInteger(value) && (value as number) >= 0,
  dueAt: (value) => value === undefined || (typeof value === 'number' && Math.abs(value) <= LAST_DATE),
  disabled: isFlag,
  completed: isFlag,
  limits: (value) => value === undefined || isText(value),
});

/** The records go in a list, since some JSON parsers drop a key such as `__proto__`. */
export function formatRecords(records: TaskRecords): string {
  return JSON.stringify({ format: FORMAT, version: VERSION, tasks: [...records.values()] });
}

function parseJson(text: string): unknown {
  if (!text) throw new Error(`it is empty. ${REMEDY}`);
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error(`it is damaged, or is not JSON (${messageOf(cause)}). ${REMEDY}`, { cause });
  }
}

function readRecord(record: unknown, index: number): TaskRecord {
  if (!isObject(record)) throw new Error(`it is damaged: tasks[${index}] is ${show(record)}. ${REMEDY}`);
  for (const [name, isValid] of FIELD_CHECKS) {
    if (isValid(record[name])) continue;
    throw new Error(`it is damaged: tasks[${index}].${name} is ${show(record[name])}. ${REMEDY}`);
  }
  return record as unknown as TaskRecord;
}

/** The records in what `getItem` gave. Throws, with the cause and the remedy, unless it is whole and of this version. */
export function parseRecords(stored: unknown): TaskRecords {
  const records: TaskRecords = new Map();
  if (stored === null || stored === undefined) return records;
  // unstorage parses JSON by itself.
  const content = typeof stored === 'string' ? parseJson(stored) : stored;
  if (!isObject(content) || content.format !== FORMAT) {
    throw new Error('it was not written by persist. Give persist a key of its own, with the option "key".');
  }
  if (content.version !== VERSION) {
    throw new Error(
      `its format has version ${show(content.version)}, but this tickwell reads version ${VERSION}. ` +
        'Use the tickwell that wrote it, or another key.',
    );
  }
  if (!Array.isArray(content.tasks)) throw new Error(`it is damaged: "tasks" is not a list. ${REMEDY}`);
  for (const record of content.tasks.map(readRecord)) {
    if (records.has(record.id)) throw new Error(`it is damaged: it has the task ${show(record.id)} twice. ${REMEDY}`);
    records.set(record.id, record);
  }
  return records;
}
