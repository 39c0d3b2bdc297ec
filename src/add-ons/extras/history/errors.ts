// Errors as a history keeps them: plain data of a bounded size.
import { messageWithCauses } from '../../shared/errors.js';
import type { HistoryError } from './entry.js';

/** The most characters that are kept. */
const LONGEST = { name: 100, code: 100, message: 1000, stack: 4000, abridgedMessage: 200 };

/** A slice would keep the whole of a long text in memory, so this makes a copy. */
function cut(text: string, length: number): string {
  if (text.length <= length) return text;
  const wholeCharacters = text.slice(0, length - 3).replace(/[\ud800-\udbff]$/, '');
  return [...wholeCharacters, '...'].join('');
}

/** Whatever was thrown, as plain data. */
export function historyErrorOf(thrown: unknown): HistoryError {
  const error: HistoryError = { name: 'Error', message: cut(messageWithCauses(thrown), LONGEST.message) };
  try {
    const { name, code, stack } = Object(thrown);
    if (typeof name === 'string') error.name = cut(name, LONGEST.name);
    if (typeof code === 'string') error.code = cut(code, LONGEST.code);
    if (Number.isFinite(code)) error.code = code;
    if (typeof stack === 'string') error.stack = cut(stack, LONGEST.stack);
  } catch {
    // A getter has thrown, and the message has to do.
  }
  return error;
}

/** An error without its stack, and with only the start of its message. */
export function abridge({ stack: _, ...error }: HistoryError): HistoryError {
  return { ...error, message: cut(error.message, LONGEST.abridgedMessage) };
}
