import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';

/** The ms between asking a child to stop and killing it. */
const KILL_GRACE = 2000;
/** The ms to wait, after a child's exit, for pipes that a process of its own still holds open. */
const PIPE_GRACE = 200;
const HAS_GROUPS = process.platform !== 'win32';

export interface Exit {
  code: number | null;
  /** Such as "exited with code 3". */
  description: string;
  /** Whether the abort came while the program was still running, and so can be why it ended. */
  wasAborted: boolean;
}

/**
 * Kills a process group when this process ends, however it ends: SIGKILL runs no handler of ours,
 * but it does close the pipe that the watchdog reads. Windows does the same by itself.
 */
function startWatchdog(group: number): ChildProcess | undefined {
  if (!HAS_GROUPS) return undefined;
  const script = 'read line; kill -s KILL -- "-$1"';
  const watchdog = spawn('/bin/sh', ['-c', script, 'tickwell', String(group)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // An image with no shell does without.
  return watchdog.on('error', () => {});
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
  signal: AbortSignal,
): { child: ChildProcess; exit: Promise<Exit> } {
  signal.throwIfAborted();
  const child = spawn(file, args, { ...options, detached: HAS_GROUPS, windowsHide: true });
  const { pid } = child;
  const exit = new Promise<Exit>((resolve, reject) => {
    child.on('error', reject);
    if (pid === undefined) return;
    const watchdog = startWatchdog(pid);
    const send = (name: NodeJS.Signals): void => {
      try {
        if (HAS_GROUPS) process.kill(-pid, name);
        else child.kill(name);
      } catch {
        // It has gone already.
      }
    };
    let killTimer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      // Windows has no gentle signal, so there a child that takes messages is only told.
      if (HAS_GROUPS || !child.connected) send('SIGTERM');
      else child.send('abort', () => {});
      killTimer = setTimeout(send, KILL_GRACE, 'SIGKILL');
    };
    signal.addEventListener('abort', stop);

    child.once('exit', (code, signalName) => {
      const wasAborted = signal.aborted;
      const finish = (): void => {
        clearTimeout(killTimer);
        clearTimeout(pipeTimer);
        child.off('close', finish);
        signal.removeEventListener('abort', stop);
        send('SIGKILL');
        watchdog?.kill('SIGKILL');
        child.stdout?.destroy();
        child.stderr?.destroy();
        const description = signalName ? `was killed by ${signalName}` : `exited with code ${code}`;
        resolve({ code, description, wasAborted });
      };
      // The immediate lets output that is ready be read first, should the thread have been blocked.
      const pipeTimer = setTimeout(() => setImmediate(finish), PIPE_GRACE);
      child.once('close', finish);
    });
  });
  return { child, exit };
}
