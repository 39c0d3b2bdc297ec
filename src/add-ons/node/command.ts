import { existsSync } from 'node:fs';
import { accepting, isObject, oneOf, readOptions, readText } from '../../core/input/readers.js';
import { type Task, TaskTimerError } from '../../index.js';
import { collect } from './output.js';
import { readPath } from './path.js';
import { supervise } from './supervise.js';

/** The characters of stderr that an error's message quotes. */
const MAX_QUOTE = 1000;

/** The options of `command`. */
export interface CommandOptions {
  /** The folder to run in. Default: the working directory of this process. */
  cwd?: string | URL;
  /** Environment variables to add to those of this process. The value `undefined` takes one away. */
  env?: Record<string, string | undefined>;
  /** With `'inherit'`, the program writes to this process's own output as it goes, and none is kept. Default: `'pipe'`. */
  stdio?: 'pipe' | 'inherit';
}

/** What a command has written. Each text is at most 1 MiB long, and has a mark if it was cut. */
export interface CommandResult {
  /** The start of its standard output. */
  stdout: string;
  /** The end of its standard error. */
  stderr: string;
}

/** The error of a command that failed or timed out. */
export interface CommandError extends TaskTimerError, CommandResult {
  /** It is `null` if the program was killed by a signal, could not be started, or has not ended yet. */
  exitCode: number | null;
}

const readArguments = accepting<string[]>(
  'an array of strings',
  (args) => Array.isArray(args) && args.every((arg) => typeof arg === 'string' && !arg.includes('\0')),
);
const readVariables = accepting<CommandOptions['env']>('an object of variables', isObject);
const READERS = { cwd: readPath, env: readVariables, stdio: oneOf('pipe', 'inherit') };

/** Node gives the same ENOENT for a missing program, a missing folder, and a whole command line. */
function explainStartFailure(program: string, cwd: string | undefined, error: NodeJS.ErrnoException): string {
  if (cwd && !existsSync(cwd)) return `its cwd ${cwd} does not exist`;
  if (error.code !== 'ENOENT' || !program.includes(' ')) return error.message;
  return `${error.message}. No shell is involved, so pass any arguments as a list, as in command('ls', ['-l'])`;
}

/**
 * Makes a task's callback that runs a program. No shell is involved, so each argument reaches the program as it is.
 * The run's result holds the first MiB of stdout and the last MiB of stderr. Any exit code but 0 fails the run,
 * with a {@link CommandError}.
 * If the run is aborted and that ends the program, the callback rejects with the reason of the abort.
 */
export function command(
  file: string | URL,
  args: readonly string[] = [],
  options?: CommandOptions,
): (task: Task) => Promise<CommandResult> {
  const program = file instanceof URL ? readPath(file, 'command: file') : readText(file, 'command: file');
  const argv = [...readArguments(args, 'command: args')];
  const { cwd, env, stdio = 'pipe' } = readOptions(options ?? {}, 'command', READERS);
  const variables = { ...env };

  return async (task) => {
    const { signal } = task;
    const { child, exit } = supervise(
      program,
      argv,
      { cwd, env: { ...process.env, ...variables }, stdio: ['ignore', stdio, stdio] },
      { task },
    );
    const stdout = collect(child.stdout, 'start');
    const stderr = collect(child.stderr, 'end');
    const withFacts = (error: TaskTimerError, exitCode: number | null = null): CommandError =>
      Object.assign(error, { exitCode, stdout: stdout(), stderr: stderr() });

    // A timeout fails the run at once with the reason of its abort, so that error must get the facts so far.
    const onAbort = (): void => {
      if (signal.reason?.code === 'TIMEOUT') withFacts(signal.reason, child.exitCode);
    };
    signal.addEventListener('abort', onAbort);
    const { code, description, wasAborted } = await exit
      .catch((cause: Error) => {
        const problem = explainStartFailure(program, cwd, cause);
        throw withFacts(
          new TaskTimerError('PROCESS_FAILED', `${program} could not be started: ${problem}.`, { cause }),
        );
      })
      .finally(() => signal.removeEventListener('abort', onAbort));

    if (code === 0) return { stdout: stdout(), stderr: stderr() };
    if (wasAborted) throw signal.reason;
    const quote = stderr().trim().slice(-MAX_QUOTE);
    throw withFacts(
      new TaskTimerError('PROCESS_FAILED', `${program} ${description}${quote ? `: ${quote}` : '.'}`),
      code,
    );
  };
}
