import { TaskTimerError } from '../../core/input/errors.js';

/** Where a reply or an SDK's plain object says what went wrong. Its other fields may hold credentials. */
const TELLING_FIELDS = ['status', 'statusCode', 'statusText', 'code', 'error', 'reason'];

function tellingFieldsOf(thrown: Record<string, unknown>): string {
  return TELLING_FIELDS.filter((name) => ['string', 'number'].includes(typeof thrown[name]))
    .map((name) => `${name}: ${thrown[name]}`)
    .join(', ');
}

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  try {
    const text = String((error as Error | undefined)?.message ?? error);
    return (text.startsWith('[object ') && tellingFieldsOf(Object(error))) || text;
  } catch {
    return 'an error that cannot be shown';
  }
}

/** So many causes deep, and so many parts of an `AggregateError`, are told. A chain of causes may be a circle. */
const MOST_TOLD = 3;

/** The message of an error with those of its causes and parts, as in "fetch failed: connect ECONNREFUSED". */
export function messageWithCauses(error: unknown, depth = MOST_TOLD): string {
  const message = messageOf(error);
  try {
    const { cause, errors } = Object(error);
    const inner = depth ? [cause, ...(Array.isArray(errors) ? errors.slice(0, MOST_TOLD) : [])] : [];
    const told = inner
      .filter((each) => each instanceof Error || typeof each === 'string')
      .map((each) => messageWithCauses(each, depth - 1));
    return [message, told.filter((text) => !message.includes(text)).join('; ')].filter(Boolean).join(': ');
  } catch {
    return message;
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
