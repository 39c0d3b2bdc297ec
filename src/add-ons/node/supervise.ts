import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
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

/** The run that a program belongs to. */
export interface Supervisor {
  signal: AbortSignal;
  /** The program has ended after a SIGTERM from elsewhere. Aborts the run if that was part of a shutdown, and says so. */
  onTerminated(): boolean;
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

async function seeOut(child: ChildProcess, group: ProcessGroup, { signal, onTerminated }: Supervisor): Promise<Exit> {
  const stop = (): void => group.stop();
  signal.addEventListener('abort', stop);
  const closed = new Promise((resolve) => child.once('close', resolve));
  await new Promise((resolve) => child.once('exit', resolve));
  const { exitCode: code, signalCode } = child;
  let wasAborted = signal.aborted;
  await wait(PIPE_GRACE, closed);

  // By default, systemd stops a service by sending SIGTERM to all its processes. The child may be the first to get it.
  if (!wasAborted && (code !== 0 || group.isServiceStopping)) {
    await wait(SIGNAL_SPREAD);
    wasAborted = (signalCode === 'SIGTERM' || code === SIGTERM_CODE || group.isServiceStopping) && onTerminated();
  }

  signal.removeEventListener('abort', stop);
  await group.end();
  await wait(0, closed);
  child.stdout?.destroy();
  child.stderr?.destroy();
  return { code, description: signalCode ? `was killed by ${signalCode}` : `exited with code ${code}`, wasAborted };
}

/**
 * Starts a program and sees it to its end. On `signal` it gets SIGTERM, and SIGKILL after a grace
 * period. It has a process group of its own, so that its children go with it, and so that Ctrl-C
 * in a terminal reaches the parent alone.
 */
export function supervise(
  file: string,
  args: readonly string[],
  options: SpawnOptions,
  supervisor: Supervisor,
): { child: ChildProcess; exit: Promise<Exit> } {
  supervisor.signal.throwIfAborted();
  const child = spawn(file, args, { ...options, detached: HAS_GROUPS, windowsHide: true });
  const exit = new Promise<Exit>((resolve, reject) => {
    child.on('error', reject);
    if (child.pid !== undefined) seeOut(child, new ProcessGroup(child, child.pid), supervisor).then(resolve, reject);
  });
  return { child, exit };
}
