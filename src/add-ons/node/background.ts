import { pathToFileURL } from 'node:url';
import { label } from '../../core/input/task-id.js';
import { type Run, type Task, TaskTimerError } from '../../index.js';
import { toError } from './error-copy.js';
import { messageWithLocation } from './error-location.js';
import { explainImportFailure } from './import-failure.js';
import { JOB_HOST, type Report } from './job-host.js';
import { readPath } from './path.js';
import { supervise } from './supervise.js';

const LOADER_FLAG = /^(-r|-C|--(require|import|loader|experimental-loader|conditions))$/;
const LOADER_SETTING = /^--((require|import|loader|conditions)=|experimental-|enable-source-maps)/;

/** What a job's default export is given. */
export interface BackgroundJob<TData = unknown> {
  /** The task's id. */
  id: string;
  /** A copy of the task's `data`. */
  data: TData;
  /** The run, as it was when the attempt began. */
  run: Pick<Run, 'number' | 'attempt' | 'reason' | 'lane' | 'scheduledAt' | 'startedAt' | 'missed'>;
  /** Aborts when the job should stop. */
  signal: AbortSignal;
}

/** The flags of this process that decide how modules load. Others, such as `--inspect`, would clash in a child. */
function loaderFlags(): string[] {
  return process.execArgv.filter(
    (flag, index, flags) =>
      LOADER_FLAG.test(flag) || LOADER_SETTING.test(flag) || LOADER_FLAG.test(flags[index - 1] ?? ''),
  );
}

/** What a job is told of its run. */
function factsOf(run: Run): BackgroundJob['run'] {
  const { number, attempt, reason, lane, scheduledAt, startedAt, missed } = run;
  return { number, attempt, reason, lane, scheduledAt, startedAt, missed };
}

/** The error for a job that could not be imported. */
async function importFailure(path: string, cause: Error): Promise<Error> {
  const problem = await explainImportFailure(path, cause);
  if (problem) return new TaskTimerError('LOAD_FAILED', `Cannot load ${path}: ${problem}`, { cause });
  if (cause.name === 'SyntaxError') cause.message = messageWithLocation(path, cause);
  return cause;
}

/**
 * Makes a task's callback that runs the default export of a file in a new process, so that heavy work does not hold up
 * the timer. The file can be ESM or CommonJS. The export is given `{ id, data, run, signal }`, and a copy of what it
 * returns or throws becomes the run's result or error.
 * If the run is aborted and that ends the process, the callback rejects with the reason of the abort.
 */
export function background(file: string | URL): (task: Task) => Promise<unknown> {
  const path = readPath(file, 'background: file');
  const url = pathToFileURL(path).href;

  return async (task) => {
    const { id, data, run, signal } = task;
    let report: Report | undefined;
    // A job that has returned without a look at its signal has done all its work.
    const hasFinished = (): boolean => report?.tickwell === 'result' && !report.hasTakenSignal;
    const { child, exit } = supervise(
      process.execPath,
      process.versions.deno ? ['eval', JOB_HOST] : [...loaderFlags(), '-e', JOB_HOST],
      { stdio: ['ignore', 'inherit', 'inherit', 'ipc'], serialization: 'advanced' },
      { task, hasFinished },
    );
    let failure: TaskTimerError | undefined;
    child.on('message', (message: Report | null) => {
      if (message?.tickwell && (!report || report.tickwell === 'crash')) report = message;
    });
    try {
      // If the child dies before it reads this, its exit says so.
      child.send?.({ url, path, id, data, run: factsOf(run) }, () => {});
    } catch (cause) {
      const message = `${label(id)}: its data cannot be copied to another process. ${(cause as Error).message}`;
      failure = new TaskTimerError('PROCESS_FAILED', message, { cause });
      child.kill('SIGKILL');
    }

    const { description, wasAborted } = await exit;
    if (failure) throw failure;
    if (report?.tickwell === 'result') return report.value;
    if (!report) throw wasAborted ? signal.reason : new TaskTimerError('PROCESS_FAILED', `${path} ${description}.`);
    const cause = toError(report.value);
    if (report.tickwell === 'crash') {
      throw new TaskTimerError('PROCESS_FAILED', `${path} ${description}: ${cause.message}`, { cause });
    }
    throw report.tickwell === 'importError' ? await importFailure(path, cause) : cause;
  };
}
