// The log of `run` and `once`: a line for each thing that happens to a job.

import { inspect } from 'node:util';
import { messageOf, messageWithCauses } from '../add-ons/shared/errors.js';
import { outcomeOf } from '../add-ons/shared/outcome.js';
import type { Run, TaskTimer } from '../index.js';
import { type Output, oneLine } from './output.js';
import { formatDate, formatLength } from './times.js';

/** The file and line where the user's own code threw, if the stack has them. */
function placeOf(error: unknown): string | undefined {
  const frames = String(Object(error).stack)
    .split('\n')
    .filter((line) => /^\s+at /.test(line));
  const own = frames.find((frame) => !/\bnode:|node_modules/.test(frame) && /:\d+:\d+\)?$/.test(frame));
  return own && /([^/\\( ]+:\d+):\d+\)?$/.exec(own)?.[1];
}

function describeError(error: unknown): string {
  const hasMessage = typeof error === 'string' || typeof Object(error).message === 'string';
  const text = hasMessage ? messageWithCauses(error) : inspect(error, { breakLength: Infinity });
  const place = placeOf(error);
  return oneLine(text || String(error)) + (place ? ` (at ${place})` : '');
}

/** `command()` collects what its program prints, and leaves it on the result or the error. */
function passOnOutput(resultOrError: unknown): void {
  const { stdout, stderr } = Object(resultOrError);
  if (typeof stdout !== 'string' || typeof stderr !== 'string') return;
  if (stdout) process.stdout.write(stdout.replace(/\n?$/, '\n'));
  if (stderr) process.stderr.write(stderr.replace(/\n?$/, '\n'));
}

/** Writes one line, which as JSON has the `time`, the `event` and these facts. */
export function logLine(output: Output, event: string, facts: object, text: string): void {
  const time = new Date();
  output.print({ time, event, ...facts }, `${formatDate(time.getTime())}  ${text}`);
}

export function logRuns(timer: TaskTimer, output: Output): void {
  const log = (id: string, event: Parameters<Output['paint']>[0], facts: object, text: string): void =>
    logLine(output, event, { id, ...facts }, `${oneLine(id)} ${output.paint(event)} ${text}`);

  const logEnd = (id: string, run: Run): void => {
    const { scheduledAt, duration = 0, attempt, error } = run.toJSON();
    const attempts = attempt > 1 ? ` and ${attempt} attempts` : '';
    const cause = error ? `: ${describeError(run.error)}` : '';
    const facts = { scheduledAt: new Date(scheduledAt), duration, attempt, error };
    passOnOutput(run.error ?? run.result);
    log(id, outcomeOf(run), facts, `after ${formatLength(duration)}${attempts}${cause}`);
  };

  // A failure is taken from its own event, since one can be reported after its run has ended.
  timer.on('taskError', ({ task, run }) => logEnd(task.id, run));
  timer.on('taskEnd', ({ task, run }) => run.error === undefined && logEnd(task.id, run));
  timer.on('taskRetry', ({ task, run, error, delay }) => {
    const { attempt } = run;
    const text = `in ${formatLength(delay)}, since attempt ${attempt} failed: ${describeError(error)}`;
    passOnOutput(error);
    log(task.id, 'retrying', { attempt, delay, error: { message: messageOf(error) } }, text);
  });
  timer.on('taskSkipped', ({ task, reason, count }) =>
    log(task.id, 'skipped', { reason, count }, `${count} ${count > 1 ? 'runs' : 'run'} (${reason})`),
  );
  timer.on('taskSlow', ({ task }) => log(task.id, 'slow', {}, 'and still running'));

  const logError = (error: unknown, id?: string): void => {
    const text = `error: ${id ? `${oneLine(id)}: ` : ''}${describeError(error)}`;
    logLine(output, 'error', { id, error: { message: messageOf(error) } }, text);
  };
  timer.on('error', ({ task, error }) => logError(error, task?.id));
  // Node would end all the jobs for one that forgot an `await`.
  process.on('unhandledRejection', (error) => logError(error));
}
