import { messageOf } from '../../shared/errors.js';
import type { RemoteError } from '../protocol.js';

/** The most characters of one message or field. */
const MAX_TEXT = 2000;
const MAX_FIELDS = 16;
/** The most errors that are sent as one: itself, its causes and its parts. It also ends a circle of causes. */
const MAX_ERRORS = 8;

/** These are read by name, or never sent. */
const NOT_FIELDS = ['name', 'message', 'code', 'stack', 'cause', 'errors'];

const isPlain = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);

/** Objects are left out, since one such as a request can hold credentials. */
function fieldsOf(error: object): Record<string, unknown> {
  const fields = Object.entries(error)
    .filter(([name, value]) => isPlain(value) && !NOT_FIELDS.includes(name))
    .slice(0, MAX_FIELDS)
    .map(([name, value]) => [name, typeof value === 'string' ? value.slice(0, MAX_TEXT) : value]);
  return Object.fromEntries(fields);
}

/** Whatever was thrown, as a client gets it. */
export function errorOf(thrown: unknown): RemoteError {
  let errorsLeft = MAX_ERRORS;

  function convert(error: unknown): RemoteError[] {
    if (error == null || errorsLeft-- <= 0) return [];
    const message = messageOf(error).slice(0, MAX_TEXT);
    try {
      return [typeof error === 'object' ? withDetails(error, message) : { message }];
    } catch {
      // One of its getters has thrown.
      return [{ message }];
    }
  }

  function withDetails(error: Partial<AggregateError & RemoteError>, message: string): RemoteError {
    const [cause] = convert(error.cause);
    const errors = Array.isArray(error.errors) ? error.errors.slice(0, MAX_ERRORS).flatMap(convert) : undefined;
    const messagesOfParts = errors?.map((part) => part.message).join('; ') ?? '';
    return {
      name: typeof error.name === 'string' ? error.name.slice(0, MAX_TEXT) : undefined,
      // An AggregateError often has no message of its own.
      message: message || messagesOfParts.slice(0, MAX_TEXT),
      code: isPlain(error.code) ? String(error.code).slice(0, MAX_TEXT) : undefined,
      cause,
      errors,
      ...fieldsOf(error),
    };
  }

  return convert(thrown)[0] ?? { message: messageOf(thrown) };
}
