import { type ChildProcess, spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

/** The ms between asking a group to stop and killing it. */
const KILL_GRACE = 2000;
/** The ms between two looks at whether a group is empty. */
const POLL = 20;
export const HAS_GROUPS = process.platform !== 'win32';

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

/** A child and the processes that it starts. On Windows it is the child alone. */
export class ProcessGroup {
  readonly #child: ChildProcess;
  readonly #id: number;
  readonly #watchdog: ChildProcess | undefined;
  #killTimer: NodeJS.Timeout | undefined;

  constructor(child: ChildProcess, pid: number) {
    this.#child = child;
    this.#id = pid;
    this.#watchdog = startWatchdog(pid);
  }

  /** Whether someone has sent SIGTERM to every process of the service. Nobody else has a reason to end the watchdog. */
  get isServiceStopping(): boolean {
    return this.#watchdog?.signalCode === 'SIGTERM';
  }

  /** Asks the processes to stop, and kills those that are left after a grace period. */
  stop(): void {
    // Windows has no gentle signal, so there a child that takes messages is only told.
    if (HAS_GROUPS || !this.#child.connected) this.#send('SIGTERM');
    else this.#child.send('abort', () => {});
    this.#killTimer = setTimeout(() => this.#kill(), KILL_GRACE);
  }

  /** Kills what the child has left behind. If that was asked to stop, it first gets the rest of its grace period. */
  async end(): Promise<void> {
    while (this.#killTimer && this.#send(0)) await sleep(POLL);
    this.#kill();
    this.#watchdog?.kill('SIGKILL');
  }

  #kill(): void {
    clearTimeout(this.#killTimer);
    this.#killTimer = undefined;
    this.#send('SIGKILL');
  }

  /** Returns whether any process was there to get the signal. The signal 0 only asks that. */
  #send(signal: NodeJS.Signals | 0): boolean {
    try {
      return HAS_GROUPS ? process.kill(-this.#id, signal) : this.#child.kill(signal);
    } catch {
      return false;
    }
  }
}
