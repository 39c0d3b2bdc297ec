// Rewrites fields as people type them into the subset that croner reads. Checking them is left to croner.

/** One of the fields of a pattern. */
export interface Field {
  name: string;
  min: number;
  max: number;
  /** The names of its values, from `min` on. */
  words?: string[];
  /** What else it takes, for error messages. */
  extras?: string;
}

/** All seven fields, in their order. */
export const FIELDS: readonly Field[] = [
  { name: 'second', min: 0, max: 59 },
  { name: 'minute', min: 0, max: 59 },
  { name: 'hour', min: 0, max: 23 },
  { name: 'day of month', min: 1, max: 31, extras: 'L, L-3, LW, 15W' },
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
    extras: '7 for Sunday, names, 5L, 2#3, +MON',
  },
  { name: 'year', min: 1, max: 9999 },
];

/** The place of each field in {@link FIELDS}. */
export const [SECOND, MINUTE, HOUR, DAY_OF_MONTH, MONTH, DAY_OF_WEEK, YEAR] = [0, 1, 2, 3, 4, 5, 6] as const;

/** Splits text into fields. A space inside a list, a range or a step, as in `1, 15`, does not end one. */
export function fieldsOf(text: string): string[] {
  return text.replace(/ ?([,/#-]) ?/g, '$1').split(' ');
}

/** Turns a name, or its first three letters or more, into its number. `fril` is the last Friday. */
function numberOf(word: string, { words = [], min }: Field): string {
  const indexOf = (start: string): number => words.findIndex((name) => start.length >= 3 && name.startsWith(start));
  if (indexOf(word) >= 0) return `${indexOf(word) + min}`;
  const stem = indexOf(word.replace(/l$/, ''));
  return stem >= 0 ? `${stem + min}l` : word;
}

/** Whether text has no letters but those that some field takes. */
export function looksLikeField(text: string): boolean {
  const words = text.toLowerCase().match(/[a-z]+/g) ?? [];
  return words.every((word) => /^(l|w|lw)$/.test(word) || FIELDS.some((field) => numberOf(word, field) !== word));
}

function normaliseItem(item: string, { name, min, max }: Field): string {
  // In a list, a star must not count as a bare one.
  if (item === '*') return `${min}-${max}`;
  const [, first, last, step, suffix = ''] = /^(\d+)(?:-(\d+))?(?:\/(\d+))?(#\w+|l)?$/.exec(item) ?? [];
  if (!last && !step) return item;
  const isSunday = max === 6 && Number(first) === 7;
  const from = isSunday && Number(last) !== 7 ? 0 : Number(first);
  const to = Number(last ?? max);
  const size = max - min + 1;
  const stride = Number(step ?? 1);
  const wraps = name !== 'year' && from > to && from <= max && to >= min && stride >= 1 && stride <= size;
  if (!wraps) return `${from}-${to}${step ? `/${step}` : ''}${suffix}`;
  const length = Math.floor((to + size - from) / stride) + 1;
  return Array.from({ length }, (_, index) => `${((from - min + index * stride) % size) + min}${suffix}`).join();
}

/** A field in plain numbers, with no range that wraps. */
export function normaliseField(typed: string, field: Field): string {
  if (field === FIELDS[DAY_OF_WEEK] && /^\+[^+]/.test(typed)) return `+${normaliseField(typed.slice(1), field)}`;
  const text = typed.replace(/^\?(?=\/|$)/, '*');
  if (text === '*') return text;
  // A name glued to a digit, as in `1mon`, stays as it is and is refused.
  const numbered = text.toLowerCase().replace(/(?<![\w#/])[a-z]+(?!\w)/g, (word) => numberOf(word, field));
  return numbered
    .split(',')
    .map((item) => normaliseItem(item, field))
    .join()
    .toUpperCase();
}
