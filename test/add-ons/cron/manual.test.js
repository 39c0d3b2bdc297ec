// The tables of docs/calendar.md, docs/input.md and docs/migrating.md, read from the pages themselves.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { cron } from '../../../src/add-ons/cron/index.js';
import { readDate } from '../../../src/core/input/date.js';
import { parseDuration } from '../../../src/index.js';
import { EPOCH, expectRefusal } from '../../support/setup.js';

/** The tables under a heading. A table is a list of rows, and a row is a list of cells. */
function tablesOf(page, heading) {
  const text = readFileSync(new URL(`../../../docs/${page}`, import.meta.url), 'utf8');
  const section = text.split(/^#+ /m).find((part) => part.startsWith(`${heading}\n`));
  return section.match(/(^\|.*\n)+/gm).map((table) =>
    table
      .trim()
      .split('\n')
      .slice(2)
      .map((row) => row.split('|').slice(1, -1)),
  );
}

const codeIn = (cell) => [...cell.matchAll(/`(.*?)`/g)].map(([, code]) => code);

/** The strings and numbers in one column of a table. */
function valuesIn(table, column) {
  const literals = table.flatMap((row) => codeIn(row[column])).filter((code) => /^['\d]/.test(code));
  expect(literals.length).toBeGreaterThan(3);
  return literals.map((code) => JSON.parse(code.replaceAll("'", '"')));
}

it.each([
  ['Durations', parseDuration],
  ['Dates', (value) => readDate(value, 'at')],
])('reads and refuses what the page says under %s', (heading, read) => {
  const [forms, refusals] = tablesOf('input.md', heading);
  for (const value of [...valuesIn(forms, 1), ...valuesIn(refusals, 2)]) expect(read(value)).toBeGreaterThan(0);
  for (const value of valuesIn(refusals, 0)) expectRefusal(() => read(value), 'INVALID_OPTION');
});

it('takes the zones that the page shows', () => {
  const [forms] = tablesOf('input.md', 'Time zones');
  for (const timezone of valuesIn(forms, 1)) expect(cron('@daily', { timezone }).description).toContain(timezone);
});

it('gives each nickname the times of the pattern beside it', () => {
  const timesOf = (pattern) => {
    const { next } = cron(pattern);
    let time = EPOCH;
    return Array.from({ length: 8 }, () => (time = next(time)));
  };
  const [nicknames] = tablesOf('calendar.md', 'Nicknames');
  expect(nicknames).toHaveLength(9);
  for (const [names, pattern] of nicknames) {
    for (const name of codeIn(names)) expect(timesOf(name), name).toEqual(timesOf(codeIn(pattern)[0]));
  }
});

it("reads Quartz's weekdays as the migration page says", () => {
  const [rows] = tablesOf('migrating.md', 'The numbers of the weekdays');
  const wordsOf = (cell) => cron(codeIn(cell)[0]).description.replace('through', 'to');
  expect(rows).toHaveLength(3);
  for (const [quartz, meant, misread, mended] of rows) {
    expect(wordsOf(quartz)).toContain(misread.trim());
    expect(wordsOf(mended)).toContain(meant.trim());
  }
});
