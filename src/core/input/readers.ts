import { type ErrorCode, TaskTimerError } from './errors.js';

/** Turns what a user passed into a checked value, or throws. `name` begins the error's message. */
export type Reader<T> = (value: unknown, name: string) => T;

type ReadBy<R> = { [K in keyof R]?: R[K] extends Reader<infer T> ? T : never };

/** Text as a message or a log may quote it: cut short after `max` characters, and with control characters escaped. */
export function printable(text: string, max = 200): string {
  return (text.length > max ? `${text.slice(0, max)}...` : text).replace(
    /[\p{Cc}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A value as an error message shows it: short, and with text in quotes. */
export function show(value: unknown): string {
  let text: string;
  try {
    const isData = typeof value === 'string' || (typeof value === 'object' && !(value instanceof Date));
    text = typeof value === 'function' ? 'a function' : isData ? JSON.stringify(value) : String(value);
  } catch {
    text = 'an object';
  }
  return printable(String(text), 60);
}

/** Throws the error for a bad value: "`name` is `value`, but must be `accepted`." */
export function refuse(name: string, value: unknown, accepted: string, code: ErrorCode = 'INVALID_OPTION'): never {
  throw new TaskTimerError(code, `${name} is ${show(value)}, but must be ${accepted}.`);
}

/** Refuses options that are each fine, but not together. */
export function conflict(owner: string, problem: string, code: ErrorCode = 'INVALID_OPTION'): never {
  throw new TaskTimerError(code, `${owner}: ${problem}.`);
}

/** Whether a value is an object, and neither `null` nor an array. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Makes a reader that returns a value as it is if it passes `test`. `accepted` puts the test in words. */
export function accepting<T>(accepted: string, test: (value: unknown) => boolean): Reader<T> {
  return (value, name) => (test(value) ? (value as T) : refuse(name, value, accepted));
}

/** Text without the spaces and quotes that an env file or a shell can leave around it. */
export function unquote(text: string): string {
  return text.trim().replace(/^(["'])(.*)\1$/, '$2');
}

/** Makes a reader for one of the choices. It also takes a choice as text in any case, such as `'Skip'` or `'false'`. */
export function oneOf<const T>(...choices: T[]): Reader<T> {
  return (value, name) => {
    const text = typeof value === 'string' && unquote(value).toLowerCase();
    const chosen = choices.find((choice) => choice === value || String(choice) === text);
    return chosen ?? refuse(name, value, choices.map(show).join(' or '));
  };
}

/** Makes a reader for a number that passes `test`, or text such as `'3'`. `accepted` puts the test in words. */
export function readNumber(accepted: string, test: (value: number) => boolean): Reader<number> {
  return (value, name) => {
    // Number() would read blank text as 0.
    const number = typeof value === 'string' && /\d|Infinity/.test(value) ? Number(unquote(value)) : value;
    return typeof number === 'number' && test(number) ? number : refuse(name, value, accepted);
  };
}

/** Makes a reader for a whole number from `min` up. */
export function wholeNumber(min: number, orInfinity = false): Reader<number> {
  return readNumber(
    `a whole number from ${min}${orInfinity ? ' to Infinity' : ' up'}`,
    (value) => (Number.isSafeInteger(value) || (orInfinity && value === Infinity)) && value >= min,
  );
}

/** What a wait is multiplied by each time. */
export const readFactor = /* @__PURE__ */ readNumber('a number from 1 up', (value) => value >= 1);

/** Makes a reader for a function of type `T`. */
export function aFunction<T>(): Reader<T> {
  return accepting('a function', (value) => typeof value === 'function');
}

/** Makes a reader for an object that has all of these methods. */
export function withMethods<T>(...methods: string[]): Reader<T> {
  return (value, name) => {
    const missing = methods.filter((method) => !isObject(value) || typeof value[method] !== 'function');
    if (!missing.length) return value as T;
    // `show` leaves methods out, so an object that has some of them would look empty.
    const found = missing.length < methods.length ? `missing ${missing.join('(), ')}()` : show(value);
    throw new TaskTimerError(
      'INVALID_OPTION',
      `${name} is ${found}, but must be an object with ${methods.join('(), ')}().`,
    );
  };
}

/** Reads an `AbortSignal`, also one from another frame. */
export const readSignal = /* @__PURE__ */ withMethods<AbortSignal>('addEventListener', 'removeEventListener');

/** Reads text that is not empty, and leaves it as it is. */
export const readText: Reader<string> = (value, name) =>
  value && typeof value === 'string' ? value : refuse(name, value, 'text that is not empty');

/** Reads `true` or `false`, also from text. */
export const readBoolean: Reader<boolean> = /* @__PURE__ */ oneOf(true, false);

/** Whether two names differ, letter case aside, by no more than two letters in one place. */
export function isMisspelling(typed: string, name: string): boolean {
  let [a, b] = [typed.toLowerCase(), name.toLowerCase()];
  while (a && a[0] === b[0]) [a, b] = [a.slice(1), b.slice(1)];
  while (a && a.at(-1) === b.at(-1)) [a, b] = [a.slice(0, -1), b.slice(0, -1)];
  // Two letters are too much of a short name.
  return Math.max(a.length, b.length) <= (name.length > 3 ? 2 : 0);
}

function refuseUnknown(owner: string, typed: string, names: string[]): never {
  const meant = names.filter((name) => isMisspelling(typed, name)).map(show);
  const advice = meant.length ? `Did you mean ${meant.join(' or ')}?` : `Use ${names.join(', ')}.`;
  throw new TaskTimerError('INVALID_OPTION', `${owner}: unknown option ${show(typed)}. ${advice}`);
}

/**
 * Checks each option with the reader of the same name, and returns the results in a new object. An option that has
 * no reader is refused. One that is given as `undefined` or `null` is in the result, as `undefined`.
 */
export function readOptions<R extends Record<string, Reader<unknown>>>(
  input: unknown,
  owner: string,
  readers: R,
): ReadBy<R> {
  if (!isObject(input)) refuse(owner, input, 'an object of options');
  const options: Record<string, unknown> = {};
  const names = Object.keys(input);
  // An instance of a class may have its options as methods and getters.
  if (Object.getPrototypeOf(input) !== Object.prototype)
    names.push(...Object.keys(readers).filter((name) => name in input));
  for (const name of names) {
    if (!Object.hasOwn(readers, name)) refuseUnknown(owner, name, Object.keys(readers));
    const value = input[name];
    options[name] = value == null ? undefined : readers[name]?.(value, `${owner}: ${name}`);
  }
  return options as ReadBy<R>;
}
