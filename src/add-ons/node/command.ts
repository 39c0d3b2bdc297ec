import { existsSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { accepting, isObject, readOptions, readText } from '../../core/input/readers.js';
import { abortIfStopped } from '../../core/timer/extension.js';
import { type Task, TaskTimerError } from '../../index.js';
import { readPath } from './path.js';
import { supervise } from './supervise.js';

/** The bytes that are kept of each of a program's two outputs. */
const MAX_OUTPUT = 1024 * 1024;
/** The characters of stderr that an error's message quotes. */
const MAX_QUOTE = 1000;

interface CommandOptions {
  /** The folder to run in. Default: the working directory of this process. */
  cwd?: string | URL;
  /** Environment variables to add to those of this process. The value `undefined` takes one away. */
  env?: Record<string, string | undefined>;
}

const readArguments = accepting<string[]>(
  'an array of strings',
  (args) => Array.isArray(args) && args.every((arg) => typeof arg === 'string' && !arg.includes('\0')),
);
const readVariables = accepting<CommandOptions['env']>('an object of variables', isObject);

/** Reads a stream to its end, and keeps the start or the end of it. */
function collect(stream: Readable | null, keep: 'start' | 'end'): () => string {
  const chunks: Buffer[] = [];
  let size = 0;
  stream?.on('data', (chunk: Buffer) => {
    if (keep === 'start' && size >= MAX_OUTPUT) return;
    chunks.push(chunk);
    size += chunk.length;
    while (keep === 'end' && chunks[0] && size - chunks[0].length >= MAX_OUTPUT) size -= chunks.shift()?.length ?? 0;
  });
  return () =>
    Buffer.concat(chunks)
      .subarray(...(keep === 'end' ? [-MAX_OUTPUT] : [0, MAX_OUTPUT]))
      .toString();
}

/** Node gives the same ENOENT for a missing program, a missing folder, and a whole command line. */
function explainStartFailure(program: string, cwd: string | undefined, error: NodeJS.ErrnoException): string {
  if (cwd && !existsSync(cwd)) return `its cwd ${cwd} does not exist`;
  if (error.code !== 'ENOENT' || !program.includes(' ')) return error.message;
  return `${error.message}. No shell is involved, so pass any arguments as a list, as in command('ls', ['-l'])`;
}

/**
 * Makes a task's callback that runs a program. No shell is involved, so each argument reaches the program as it is.
 * The run's result holds the first MiB of stdout and the last MiB of stderr. Any exit code but 0 fails the run.
 * If the run is aborted and that ends the program, the callback rejects with the reason of the abort.
 */
export function command(
  file: string | URL,
  args: readonly string[] = [],
  options?: CommandOptions,
): (task: Task) => Promise<{ stdout: string; stderr: string }> {
  const program = file instanceof URL ? readPath(file, 'command: file') : readText(file, 'command: file');
  const argv = [...readArguments(args, 'command: args')];
  const { cwd, env } = readOptions(options ?? {}, 'command', { cwd: readPath, env: readVariables });
  const variables = { ...env };

  return async (task) => {
    const { run, signal } = task;
    const { child, exit } = supervise(
      program,
      argv,
      { cwd, env: { ...process.env, ...variables }, stdio: ['ignore', 'pipe', 'pipe'] },
      { signal, onTerminated: () => abortIfStopped(task, run) },
    );
    const stdout = collect(child.stdout, 'start');
    const stderr = collect(child.stderr, 'end');
    const { code, description, wasAborted } = await exit.catch((cause: Error) => {
      const problem = explainStartFailure(program, cwd, cause);
      throw new TaskTimerError('PROCESS_FAILED', `${program} could not be started: ${problem}.`, { cause });
    });
    if (code === 0) return { stdout: stdout(), stderr: stderr() };
    if (wasAborted) throw signal.reason;
    const quote = stderr().trim().slice(-MAX_QUOTE);
    throw new TaskTimerError('PROCESS_FAILED', `${program} ${description}${quote ? `: ${quote}` : '.'}`);
  };
}
