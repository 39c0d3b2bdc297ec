// Brings an error from a job's process to its parent. Node's own copying would drop its fields.
import { inspect } from 'node:util';

/** An error as it is sent. */
export interface ErrorFacts {
  /** Its name, message and stack, and what is plain data among its own fields. */
  fields: Record<string, unknown>;
  cause?: ErrorFacts;
  /** Those of an `AggregateError`. */
  errors?: ErrorFacts[];
}

/** The text of `factsOf(error)`, for the job's process. Data may go round in a circle, and so may causes. */
export const FACTS_OF = `
const MAX_ERRORS = 100, MAX_DEPTH = 8;
const attempt = (action) => {
  try {
    return action();
  } catch {
    // A part that cannot be copied must not cost the error itself.
  }
};
const isPlain = (value) =>
  Object(value) === value
    ? Array.isArray(value) || value instanceof Date || [Object.prototype, null].includes(Object.getPrototypeOf(value))
    : typeof value !== 'symbol';
const copyFields = (source, names, copies, depth) => {
  const target = Array.isArray(source) ? [] : {};
  if (depth) copies.set(source, target);
  for (const name of names) attempt(() => {
    const value = source[name];
    if (value === undefined || !isPlain(value)) return;
    if (Object(value) !== value || value instanceof Date) target[name] = value;
    else if (depth < MAX_DEPTH) target[name] = copies.get(value) ?? copyFields(value, Object.keys(value), copies, depth + 1);
  });
  return target;
};
const factsOf = (thrown, depth = 0, budget = { errors: MAX_ERRORS }) => {
  const error = Object(thrown) === thrown ? thrown : {};
  const names = ['name', 'message', 'stack', 'code', ...Object.keys(error)].filter((name) => name !== 'cause');
  const facts = { fields: copyFields(error, names, new Map(), 0) };
  const text = attempt(() => String(thrown ?? 'The job threw or rejected with ' + thrown + ' in place of an error.'));
  if (text !== '[object Object]') facts.fields.message ??= text;
  const inner = (each) => (depth < MAX_DEPTH && budget.errors-- > 0 ? factsOf(each, depth + 1, budget) : undefined);
  attempt(() => {
    if (error.cause != null) facts.cause = inner(error.cause);
    const hasErrors = error instanceof AggregateError || error.errors?.some((each) => each instanceof Error);
    if (hasErrors) facts.errors = error.errors.map(inner).filter(Boolean);
  });
  return facts;
};`;

/** Makes an error again from what the child sent. Its causes tell the timer whether an abort led to it. */
export function toError({ fields, cause, errors }: ErrorFacts): Error {
  const options = cause && { cause: toError(cause) };
  if (!errors) {
    // An object that was thrown in place of an error may have no message.
    const message = fields.message ?? inspect(fields, { breakLength: Infinity, compact: true });
    return Object.assign(new Error('', options), fields, { message });
  }
  const inner = errors.map(toError);
  // Node gives no message to the error of a connection that has failed on each of a host's addresses.
  const message = fields.message || [...new Set(inner.map((error) => error.message))].join('; ');
  return Object.assign(new AggregateError([], '', options), fields, { message, errors: inner });
}
