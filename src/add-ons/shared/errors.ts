import { TaskTimerError } from '../../core/input/errors.js';

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  try {
    return String((error as Error | undefined)?.message ?? error);
  } catch {
    return 'an error that cannot be shown';
  }
}

/** Turns the failed import of an optional peer into an error that says what to install. */
export function missingPeer(entry: string, packages: string): (cause: unknown) => never {
  return (cause) => {
    throw new TaskTimerError('MISSING_PEER', `${entry} needs: npm install ${packages} (${messageOf(cause)})`, {
      cause,
    });
  };
}
