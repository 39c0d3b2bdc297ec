// The rows of one task, newest first. These functions change them in place.
import type { SkipReason } from '../../../index.js';
import { abridge } from './errors.js';
import type { Row } from './format.js';

const isFailure = (row: Row) => row[0] === 'failed';

/** Leaves the first `keep` rows, and after them the last failure if that is older. */
export function trim(rows: Row[], keep: number): void {
  if (rows.length <= keep) return;
  const failure = rows.findIndex(isFailure);
  if (failure >= keep) rows[keep] = rows[failure] as Row;
  rows.length = failure >= keep ? keep + 1 : keep;
}

/** Adds skips to the newest row if that has the same reason, and else as a new row. */
export function addSkips(rows: Row[], reason: SkipReason, count: number, now: number): void {
  const [newest] = rows;
  const goesOn = newest?.[0] === 'skipped' && newest[3] === reason;
  const first = goesOn ? newest[1] : now;
  const total = Math.min(count + (goesOn ? newest[4] : 0), Number.MAX_SAFE_INTEGER);
  rows.splice(0, goesOn ? 1 : 0, ['skipped', first, now - first, reason, total]);
}

export function abridgeLastFailure(rows: Row[]): void {
  const failure = rows.find(isFailure);
  if (failure) failure[5] = abridge(failure[5]);
}

/** When the newest row began. */
export function lastDateOf([newest]: Row[]): number {
  return newest ? newest[1] + newest[2] : 0;
}
