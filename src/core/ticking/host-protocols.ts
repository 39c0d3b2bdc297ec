// What `using`, `console.log` and Vue ask of an object.

/** `Symbol.dispose`, or where that is missing, the symbol that compilers put in its place. */
export const DISPOSE: unique symbol = (Symbol.dispose ?? Symbol.for('Symbol.dispose')) as never;
export const ASYNC_DISPOSE: unique symbol = (Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')) as never;

/** The type of a well-known symbol, or `never` in a program whose `lib` lacks it. */
type WellKnown<Name extends string> = SymbolConstructor extends Record<Name, infer Key extends symbol> ? Key : never;

/** The methods behind `using` and `await using`. These types also compile in a program that knows neither. */
export type Disposal = Record<WellKnown<'dispose'>, () => void> &
  Record<WellKnown<'asyncDispose'>, () => Promise<void>>;

/** The method that Node's `console.log` calls, with its own `inspect` as the third argument. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');
export type Inspect = (value: unknown, options: unknown) => string;

/**
 * Keeps Vue from wrapping the instances of a class in a proxy, through which private fields cannot be read.
 * This is the flag that Vue's `markRaw()` sets.
 */
export function markRaw(prototype: object): void {
  Object.defineProperty(prototype, '__v_skip', { value: true });
}
