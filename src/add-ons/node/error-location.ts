// Finds the line at which the import of a file failed.
import { realpathSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { messageOf } from '../shared/errors.js';

/** A stack begins like this if the code could not be compiled. The line's text follows. */
const HEADING = /^((?:file:|\/|[A-Z]:\\).*):(\d+)\n/;
/** A frame of a stack that is in a file, and so is not Node's own. */
const FRAME = /^ +at (async )?(?:.*? \()?((?:file:|\/|[A-Z]:\\).*):(\d+):\d+\)?$/gm;

/**
 * Gives a syntax error's stack its heading. For an ES module, Node keeps that back until it prints the error, or sees
 * it thrown in a `vm`. An error that has no heading gets that of the `throw` here, which is of no use.
 */
export function revealHeading(error: unknown): void {
  if (!(error instanceof SyntaxError)) return;
  const { stack } = error;
  try {
    runInNewContext('throw error', { error });
  } catch {
    if (!HEADING.test(error.stack ?? '')) error.stack = stack;
  }
}

/** The same as text, for the `error` of a job's process. */
export const REVEAL_HEADING = `
  if (error instanceof SyntaxError) {
    const { stack } = error;
    try {
      (await import('node:vm')).runInNewContext('throw error', { error });
    } catch {
      if (!${HEADING}.test(error.stack)) error.stack = stack;
    }
  }`;

const toPath = (file = ''): string => (file.startsWith('file:') ? fileURLToPath(file) : file);

/** Where the import of a file failed, such as `report.mjs:3`. That can be in another file, which this one imports. */
function locate(path: string, error: unknown): string | undefined {
  const stack = String(Object(error).stack);
  // A stack has paths with their links resolved.
  const job = realpathSync(path);
  const frames = Array.from(stack.matchAll(FRAME), ([, isAsync, file, line]) => ({
    isAsync,
    file: toPath(file),
    line,
  }));
  const [, file, line] = HEADING.exec(stack) ?? [];
  const place = file
    ? { file: toPath(file), line }
    : (frames.find(({ file }) => file === job) ??
      // The async frames are those of whoever waits for the import.
      frames.find(({ file, isAsync }) => !isAsync && !file.includes('node_modules')));
  return place && `${relative(dirname(job), place.file)}:${place.line}`;
}

/** The message of the error that the import of a file threw, on one line, and with the place if that is known. */
export function messageWithLocation(path: string, error: unknown): string {
  const location = locate(path, error);
  return messageOf(error).replace(/\s*\n\s*/g, ' ') + (location ? ` (at ${location})` : '');
}
