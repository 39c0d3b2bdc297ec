// The pages of the manual, and the blocks of code in them.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/machine.js';

const pagesIn = (root) => [
  'README.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

export const PAGES = pagesIn(ROOT);

export const read = (page, root = ROOT) => readFileSync(join(root, page), 'utf8');

/** A block is a file if its first line names one, else a program. The `text` block after it is how its output begins. */
export const blocksIn = (root) =>
  pagesIn(root).flatMap((page) =>
    [...read(page, root).matchAll(/```(\w+)\n(.*?)```(?:\n\n```text\n(.*?)```)?/gs)].map(
      ([, language, code, output], index) => ({
        title: `${page}, block ${index + 1}`,
        language,
        code,
        output,
        file: /^\/\/ (\S+\.[cm]js)\n/.exec(code)?.[1],
      }),
    ),
  );

/** The text of each block that is a file, by its name. */
export const filesOf = (blocks) =>
  Object.fromEntries(blocks.filter(({ file }) => file).map(({ file, code }) => [file, code]));

export const BLOCKS = blocksIn(ROOT);
export const FILES = filesOf(BLOCKS);
