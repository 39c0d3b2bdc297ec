// The links of the manual lead somewhere in the installed package, which has no demo, test or src.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { installPacked } from '../support/package.js';
import { PAGES } from './manual.js';

let packed;
let installed;
beforeAll(async () => {
  packed = await installPacked();
  installed = join(packed.folder, 'node_modules/tickwell');
});
afterAll(() => packed?.remove());

const proseOf = (page) => readFileSync(join(installed, page), 'utf8').replace(/```.*?```/gs, '');

const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

/** The links of a page, other than those to the web. Each `path` is taken from the root of the package. */
const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([text, target, anchor]) => ({
    text,
    path: target ? join(dirname(page), target) : page,
    anchor,
  }));

const isAlive = ({ path, anchor }) =>
  existsSync(join(installed, path)) && (!anchor || anchorsOf(path).includes(anchor));

it.each(PAGES)('%s has no link that is dead in the installed package', (page) => {
  expect(linksOf(page).filter((link) => !isAlive(link))).toEqual([]);
});

it('the README links to every page', () => {
  const linked = ['README.md', ...linksOf('README.md').map(({ path }) => path)];
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual([]);
});
