// Rewrites patterns as people type them into the subset that croner reads. Checking them is left to croner.

export interface Field {
  name: string;
  min: number;
  max: number;
  /** The names of its values, from `min` on. */
  words?: string[];
  /** What else it takes, for error messages. */
  extras?: string;
}

export const FIELDS: readonly Field[] = [
  { name: 'second', min: 0, max: 59 },
  { name: 'minute', min: 0, max: 59 },
  { name: 'hour', min: 0, max: 23 },
  { name: 'day of month', min: 1, max: 31, extras: 'L, LW, 15W' },
  {
    name: 'month',
    min: 1,
    max: 12,
    words: 'january february march april may june july august september october november december'.split(' '),
    extras: 'names',
  },
  {
    name: 'day of week',
    min: 0,
    max: 6,
    words: 'sunday monday tuesday wednesday thursday friday saturday'.split(' '),
    extras: '7 for Sunday, names, 5L, 2#3',
  },
];

const NICKNAMES = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
]);

export function splitFields(pattern: string): string[] {
  const text = pattern
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/[\u2010-\u2015]/g, '-');
  return (NICKNAMES.get(text.toLowerCase()) ?? text).replace(/ ?([,/#-]) ?/g, '$1').split(' ');
}

/** Turns a name, or its first three letters or more, into its number. `fril` is the last Friday. */
function numberOf(word: string, { words = [], min }: Field): string {
  const indexOf = (start: string): number => words.findIndex((name) => start.length >= 3 && name.startsWith(start));
  if (indexOf(word) >= 0) return `${indexOf(word) + min}`;
  const stem = indexOf(word.replace(/l$/, ''));
  return stem >= 0 ? `${stem + min}l` : word;
}

function normaliseItem(item: string, { min, max }: Field): string {
  // In a list, a star must not count as a bare one.
  if (item === '*') return `${min}-${max}`;
  const [, first, last, step, suffix = ''] = /^(\d+)(?:-(\d+))?(?:\/(\d+))?(#\w+|l)?$/.exec(item) ?? [];
  if (!last && !step) return item;
  const isSunday = max === 6 && Number(first) === 7;
  const from = isSunday && Number(last) !== 7 ? 0 : Number(first);
  const to = Number(last ?? max);
  const size = max - min + 1;
  const stride = Number(step ?? 1);
  const wraps = from > to && from <= max && to >= min && stride >= 1 && stride <= size;
  if (!wraps) return `${from}-${to}${step ? `/${step}` : ''}${suffix}`;
  const length = Math.floor((to + size - from) / stride) + 1;
  return Array.from({ length }, (_, index) => `${((from - min + index * stride) % size) + min}${suffix}`).join();
}

export function normaliseField(text: string, field: Field): string {
  if (text === '*' || text === '?') return '*';
  // A name glued to a digit, as in `1mon`, stays as it is and is refused.
  const numbered = text.toLowerCase().replace(/(?<![\w#/])[a-z]+(?!\w)/g, (word) => numberOf(word, field));
  return numbered
    .split(',')
    .map((item) => normaliseItem(item, field))
    .join()
    .toUpperCase();
}
