import { readDate } from './date.js';
import type { Reader } from './readers.js';

/** An option of a task: how its value is read, shown and compared. */
export interface Option<Value> {
  readonly read: Reader<Value>;
  /** What the task's property gives while the option is not set. */
  readonly default?: Value | null;
  /** What the task's property and `toJSON()` give. `read` must accept it. Default: the checked value itself. */
  readBack?(value: Value): unknown;
  /** Whether an update from one value to the other changes nothing. Default: objects are compared field by field. */
  equals?(a: Value, b: Value): boolean;
}

/** The checked values of a table of options. */
export type ValuesOf<Table> = {
  readonly [Name in keyof Table]?: Table[Name] extends { read: Reader<infer Value> } ? Value : never;
};

/** An option that is kept in epoch ms, and reads back as a `Date`. */
export const dateOption: Option<number> = { read: readDate, readBack: (date) => new Date(date) };
