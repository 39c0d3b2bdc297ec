import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { abortRun, isTimerStopped } from '../../core/timer/extension.js';
import type { Task } from '../../index.js';
import { HAS_GROUPS, ProcessGroup } from './process-group.js';

/** The ms to wait, after a child's exit, for pipes that a process of its own still holds open. */
const PIPE_GRACE = 200;
/** The ms in which a signal to a whole service reaches all its processes, in whatever order. */
const SIGNAL_SPREAD = 200;
/** How a shell, and many a program, says that SIGTERM has ended it. */
export const SIGTERM_CODE = 143;

export interface Exit {
  code: number | null;
  /** Such as "exited with code 3". */
  description: string;
  /** Whether the run was aborted, and that can be why the program ended. */
  wasAborted: boolean;
}

/** What a program is run for. */
export interface Purpose {
  /** The task whose callback has just been called. */
  task: Task;
  /** Whether the program is known to have done all its work, whatever signal it got. */
  hasFinished?(): boolean;
}

/** Resolves after `ms`, or sooner with `early`. */
function wait(ms: number, early?: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    // The immediate lets output and signals that have arrived be heard first, should the thread have been blocked.
    const timeout = setTimeout(() => setImmediate(resolve), ms);
    void early?.then(() => {
      clearTimeout(timeout);
      resolve();
    });
  });
}

/**
 * Whether a child that has ended got SIGTERM together with this process, which is how systemd stops a service by
 * default. The child may have been the first to get it.
 */
async function endedWithService(child: ChildProcess, group: ProcessGroup, task: Task): Promise<boolean> {
  const gotSigterm = (): boolean =>
    child.signalCode === 'SIGTERM' || child.exitCode === SIGTERM_CODE || group.isServiceStopping;
  // One of these signs may be followed by the other.
  if (gotSigterm() !== isTimerStopped(task)) await wait(SIGNAL_SPREAD);
  return gotSigterm() && isTimerStopped(task);
}

async function seeOut(child: ChildProcess, group: ProcessGroup, { task, hasFinished }: Purpose): Promise<Exit> {
  const { run, signal } = task;
  // A run on a timer that had already stopped, by `runNow()`, cannot tell by the timer that the service is stopping.
  const beganOnStoppedTimer = isTimerStopped(task);
  const stop = (): void => group.stop();
  signal.addEventListener('abort', stop);
  const closed = new Promise((resolve) => child.once('close', resolve));
  await new Promise((resolve) => child.once('exit', resolve));
  const { exitCode: code, signalCode } = child;
  let wasAborted = signal.aborted;
  await wait(PIPE_GRACE, closed);
  if (!wasAborted && !beganOnStoppedTimer && !hasFinished?.() && (await endedWithService(child, group, task))) {
    abortRun(task, run);
    wasAborted = true;
  }

  signal.removeEventListener('abort', stop);
  await group.end();
  // What the group wrote last may not have been read yet.
  await wait(0, closed);
  child.stdout?.destroy();
  child.stderr?.destroy();
  return { code, description: signalCode ? `was killed by ${signalCode}` : `exited with code ${code}`, wasAborted };
}

/**
 * Starts a program and sees it to its end. On an abort of its run it gets SIGTERM, and SIGKILL after a grace
 * period. It has a process group of its own, so that its children go with it, and so that Ctrl-C
 * in a terminal reaches the parent alone.
 */
export function supervise(
  file: string,
  args: readonly string[],
  options: SpawnOptions,
  purpose: Purpose,
): { child: ChildProcess; exit: Promise<Exit> } {
  purpose.task.signal.throwIfAborted();
  const child = spawn(file, args, { ...options, detached: HAS_GROUPS, windowsHide: true });
  const exit = new Promise<Exit>((resolve, reject) => {
    child.on('error', reject);
    if (child.pid !== undefined) seeOut(child, new ProcessGroup(child, child.pid), purpose).then(resolve, reject);
  });
  return { child, exit };
}
