import { unquote } from '../../core/input/readers.js';
import { adviceOnDialect, type IsValid } from './dialects.js';
import { invalidCron } from './invalid-cron.js';
import { fieldsOf } from './normalise.js';

const NICKNAMES = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@weekdays', '0 0 * * 1-5'],
  ['@weekends', '0 0 * * 0,6'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
  ['@minutely', '* * * * *'],
  ['@secondly', '* * * * * *'],
]);

/** A `#` that begins a word starts a comment, unless it is the third Tuesday typed as `2 # 3`. */
const COMMENT = /(^| )#(?! ?(\d+|L)( ?[,#]| \d{4}| \*|["']?$)).*/i;
const ZONE_PREFIX = /^(?:CRON_)?TZ ?= ?(\S+) /i;

/** Text on one line, with its words one space apart. A comment ends with its own line, so it hides no second pattern. */
function withoutComments(text: string): string {
  const lines = text.split(/[\r\n]/).map((line) => unquote(line.replace(/\s+/g, ' ')).trim().replace(COMMENT, ''));
  return lines.filter(Boolean).join(' ');
}

/** Splits a pattern into 5 to 7 fields as they were typed, and the zone of its `CRON_TZ=` prefix. */
export function splitPattern(pattern: string, isValid: IsValid): { fields: string[]; timezone: string | undefined } {
  const line = withoutComments(pattern);
  const timezone = ZONE_PREFIX.exec(line)?.[1];
  const text = unquote(line.replace(ZONE_PREFIX, '')).replace(/[\u2010-\u2015]/g, '-');
  const advice = adviceOnDialect(text, isValid);
  if (advice) invalidCron(pattern, advice);

  const fields = fieldsOf(NICKNAMES.get(text.toLowerCase()) ?? text);
  if (fields.length < 5 || fields.length > 7) {
    const nicknames = [...NICKNAMES.keys()].join(', ');
    if (text.startsWith('@')) invalidCron(pattern, `there is no such nickname. Use ${nicknames}`);
    const count = text ? fields.length : 0;
    invalidCron(pattern, `it needs 5 fields, 6 with seconds first or 7 with a year last, but has ${count}`);
  }
  return { fields, timezone };
}
