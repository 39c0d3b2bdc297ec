import cronstrue from 'cronstrue';
import { DAY_OF_WEEK, FIELDS, type Field, HOUR, MINUTE, MONTH, SECOND, YEAR } from './normalise.js';

/** The fields whose steps cronstrue words as a steady pace: "every 45 minutes". */
const PACED: number[] = [SECOND, MINUTE, HOUR, MONTH];

/**
 * Lists the values of a step that keeps no steady pace. A step of 45 minutes starts over each hour, so its gaps are
 * 45 and 15 minutes. `50/15` has only one value, so it is hourly.
 */
function listUnevenStep(item: string, { min, max }: Field): string {
  const [, from = min, to = max, step] = /^(?:\*|(\d+)-(\d+))\/(\d+)$/.exec(item) ?? [];
  if (!step) return item;
  const values = [];
  for (let value = Number(from); value <= Number(to); value += Number(step)) values.push(value);
  const size = max - min + 1;
  const startsOverEarly = Number(to) >= max && size % Number(step) !== 0;
  const neverSteps = values.length === 1 && Number(step) < size;
  return startsOverEarly || neverSteps ? values.join() : item;
}

/** cronstrue misreads `#` or `L` after a range or a step, `#L`, and a year of under four digits. */
function hasTrueWords(weekdays = '', years = ''): boolean {
  return !/[-/]\d+[#L]|#L/.test(weekdays) && !/(^|[,-])0*\d{1,3}\b/.test(years);
}

/** A pattern's 5 to 7 normalised fields in words. Where there are no true words for it, the pattern itself. */
export function describePattern(fields: string[]): string {
  const pattern = fields.join(' ');
  const first = fields.length === 5 ? MINUTE : SECOND;
  const weekdays = fields[DAY_OF_WEEK - first];
  if (!hasTrueWords(weekdays, fields[YEAR])) return pattern;
  const listed = fields.map((text, index) =>
    PACED.includes(first + index)
      ? text.replace(/[^,]+/g, (item) => listUnevenStep(item, FIELDS[first + index] as Field))
      : text,
  );
  try {
    return cronstrue.toString(listed.join(' ').replace('+', ''), { logicalAndDayFields: weekdays?.startsWith('+') });
  } catch {
    // cronstrue has no words for a few patterns that croner can run.
    return pattern;
  }
}
