// Knows what other schedulers take for a pattern, in order to say what to use in its place.

import { show } from '../../core/input/readers.js';
import { DAY_OF_WEEK, FIELDS, fieldsOf, looksLikeField } from './normalise.js';

const WEEKDAYS = FIELDS[DAY_OF_WEEK]?.words ?? [];

/** Whether a pattern is valid. No advice suggests one that is not. */
export type IsValid = (pattern: string) => boolean;

const REST_IS_INVALID = 'The rest is not a valid pattern either';

/** A pattern to copy, so it is never cut short. */
const quote = (pattern: string): string => JSON.stringify(pattern);

/** AWS has minute, hour, day of month, month, day of week and year, and `?` in just one of the two day fields. */
function adviceOnAws(text: string, isValid: IsValid): string | undefined {
  const wrapped = /^cron ?\( ?(.*?) ?\)$/i.exec(text)?.[1];
  const fields = fieldsOf(wrapped ?? text);
  const [minute, hour, day, month, weekday = '', year = ''] = fields;
  const hasItsMark = fields.filter((field) => field === '?').length === 1 && (day === '?' || weekday === '?');
  if (fields.length !== 6 || !(wrapped || (hasItsMark && /^(\*|\d{4})/.test(year)))) {
    return (
      wrapped && `cron(...) is how AWS wraps a pattern. ${isValid(wrapped) ? `Use ${quote(wrapped)}` : REST_IS_INVALID}`
    );
  }
  const named = weekday
    .replace(/^L$/i, '7')
    .replace(/(?<![#/\d])[1-7](?!\d)/g, (number) => `${WEEKDAYS[Number(number) - 1]?.slice(0, 3).toUpperCase()}`);
  const five = [minute, hour, day, month, named].join(' ').replaceAll('?', '*');
  const pattern = year === '*' ? five : `0 ${five} ${year}`;
  const problem = 'this is the dialect of AWS, which has no seconds and ends with the year';
  if (isValid(pattern)) return `${problem}. Use ${quote(pattern)}`;
  // Without the wrapper, what AWS could not run is a pattern with seconds, such as `0 0 0 * ? *`.
  return wrapped && `${problem}. Read that way, it is not valid either`;
}

function adviceOnPeriod(text: string): string | undefined {
  const [, afterEvery, inRate, alone] = /^(?:@?every (.+)|rate ?\((.+)\)|(\d+ ?[a-z]+))$/i.exec(text) ?? [];
  const period = afterEvery ?? inRate ?? alone;
  if (!period || !/^\d/.test(period)) return undefined;
  return `this is a period, not a pattern. Give the task every: ${show(period)}, or use repeat()`;
}

function adviceOnReboot(text: string): string | undefined {
  if (!/^@reboot\b/i.test(text)) return undefined;
  return '@reboot is no time in the calendar. To run a task once at the start, give it lead: true and totalRuns: 1';
}

function adviceOnHash(text: string): string | undefined {
  if (!/(^|[ ,])H($|[ ,/(])/.test(text)) return undefined;
  return "H is how Jenkins spreads its load. Use * or a number in its place, and the task's jitter option";
}

function adviceOnZone(text: string, isValid: IsValid): string | undefined {
  const [, pattern = '', zone] = /^(.+) (UTC|GMT|[A-Z][a-z]{3,}\/[A-Z][\w/-]+|Etc\/\S+)$/.exec(text) ?? [];
  if (!zone || looksLikeField(zone)) return undefined;
  if (!pattern.split(' ').every((word) => word.startsWith('@') || looksLikeField(word))) return undefined;
  const call = `Use cron(${quote(pattern)}, { timezone: ${show(zone)} })`;
  return `a zone cannot follow the fields. ${isValid(`TZ=${zone} ${pattern}`) ? call : 'Give it as the option timezone'}`;
}

function adviceOnCommand(text: string, isValid: IsValid): string | undefined {
  const words = text.split(' ');
  const hasNickname = text.startsWith('@');
  const start = words.findIndex((word, index) => index >= (hasNickname ? 1 : 5) && !looksLikeField(word));
  if (start < 0) return undefined;
  const foreign = words.slice(start).filter((word) => !looksLikeField(word));
  // One plain word in the sixth place may as well be a misspelt day of week.
  if (start === 5 && foreign.length === 1 && !/^[/~$]|[.\\]|\/[a-z]/i.test(words[start] as string)) return undefined;
  const pattern = words.slice(0, start).join(' ');
  const remedy = isValid(pattern) ? `Give the pattern alone: ${quote(pattern)}` : REST_IS_INVALID;
  return `${show(words.slice(start).join(' '))} looks like the command of a crontab line. ${remedy}`;
}

/** What to use instead, if the text is meant for another scheduler. Its words are one space apart. */
export function adviceOnDialect(text: string, isValid: IsValid): string | undefined {
  const advisers = [adviceOnAws, adviceOnPeriod, adviceOnReboot, adviceOnHash, adviceOnZone, adviceOnCommand];
  // Checking a suggestion comes back here, so asking on after the first advice would multiply the work.
  return advisers.reduce<string | undefined>((advice, advise) => advice ?? advise(text, isValid), undefined);
}
