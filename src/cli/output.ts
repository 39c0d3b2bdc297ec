// What the command writes, for people or as JSON, and how it ends.

const COLOURS = { failed: 31, succeeded: 32, aborted: 33, skipped: 33, retrying: 33, slow: 33 } as const;

/** A job's text must not break a line of log, or steer the terminal. */
export const oneLine = (text: string): string => text.replace(/\s*[\p{Cc}\u2028\u2029]+\s*/gu, ' ').trim();

/** Tells of trouble in one line on stderr. */
export function warn(message: string): void {
  process.stderr.write(`tickwell: ${oneLine(message)}\n`);
}

/** Taken before `Output` can redirect it. */
const writeToStdout = process.stdout.write.bind(process.stdout);

/** Ends the process once all has been written, even if a job's file has left a connection open. */
export function exit(): void {
  // The immediate lets the `error` event of a write that has failed come first.
  writeToStdout('', () => setImmediate(() => process.stderr.write('', () => process.exit())));
}

/** The command's stdout. */
export class Output {
  /** Resolves when stdout can no longer be written to, as when `head` has read its lines. */
  readonly closed: Promise<void>;
  readonly #isJSON: boolean;
  readonly #hasColour = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

  constructor(isJSON = false) {
    this.#isJSON = isJSON;
    // What jobs print would spoil the JSON.
    if (isJSON) process.stdout.write = process.stderr.write.bind(process.stderr);
    process.stderr.on('error', () => {});
    process.stdout.on('error', () => {});
    this.closed = new Promise((resolve) =>
      process.stdout.once('error', (error: NodeJS.ErrnoException) => {
        resolve();
        if (error.code === 'EPIPE') return;
        warn(`Cannot write to stdout: ${error.message}`);
        process.exitCode = 1;
      }),
    );
  }

  write(text: string): void {
    writeToStdout(`${text}\n`);
  }

  /** Writes the same facts in one of two forms. */
  print(data: unknown, text: string): void {
    this.write(this.#isJSON ? JSON.stringify(data) : text);
  }

  /** How a run went, in colour if this is a terminal. */
  paint(outcome: keyof typeof COLOURS): string {
    return this.#hasColour ? `\x1b[${COLOURS[outcome]}m${outcome}\x1b[39m` : outcome;
  }
}
