import { aFunction } from '../../core/input/readers.js';
import type { Cancel, Clock } from '../../core/ticking/clock.js';
import { sleep } from './time.js';

/** A value that changes with time. It keeps the contract of Svelte's stores, and does no work without a subscriber. */
export interface Live<T> {
  /** The value now. It is the same object until it changes. */
  readonly value: T;
  /** Calls the listener at once, and on each change. Returns a function that ends that. */
  subscribe(listener: (value: T) => void): () => void;
}

interface Source<T> {
  read(): T;
  /** Does what is due, and gives the ms until it should be called again. It is only called while there is a subscriber. */
  advance(): number;
  /** Is told of the first subscriber, and of the last one's leaving. */
  onWatched?(isWatched: boolean): void;
}

/** A rounding error can leave a wait that is too short to move the time on. */
const SHORTEST_WAIT = 0.01;

const isSame = <T>(a: T, b: T): boolean =>
  a === b ||
  (typeof a === 'object' && Object.entries(a as object).every(([key, field]) => Object.is(field, b[key as keyof T])));

/** Makes a live value. Call `update` when something other than time has changed its source. */
export function createLive<T>(clock: Clock, { read, advance, onWatched }: Source<T>): [Live<T>, update: () => void] {
  const subscribers = new Set<(value: T) => void>();
  /** A change that a listener makes waits here, so that all listeners hear of all changes, in order. */
  const untold: [tell: (value: T) => void, value: T][] = [];
  let value = read();
  let cancelSleep: Cancel | undefined;

  const current = (): T => {
    const next = read();
    if (!isSame(value, next)) value = next;
    return value;
  };

  const tellInOrder = (tells: Iterable<(value: T) => void>): void => {
    const isTelling = untold.length > 0;
    current();
    for (const tell of tells) untold.push([tell, value]);
    if (isTelling) return;
    for (const [tell, told] of untold) if (subscribers.has(tell)) tell(told);
    untold.length = 0;
  };

  const update = (): void => {
    // The wait is worked out before the value. Otherwise a step that falls between the two would never be shown.
    const wait = subscribers.size && advance();
    cancelSleep?.();
    cancelSleep = sleep(clock, subscribers.size ? Math.max(wait, SHORTEST_WAIT) : Infinity, update);
    tellInOrder(subscribers);
  };

  const subscribe = (listener: (value: T) => void): (() => void) => {
    aFunction()(listener, 'subscribe: listener');
    let heard: T | undefined;
    const tell = (told: T): void => {
      if (heard === told) return;
      heard = told;
      try {
        listener(told);
      } catch (error) {
        console.error(error);
      }
    };
    if (subscribers.add(tell).size === 1) {
      onWatched?.(true);
      update();
    }
    tellInOrder([tell]);
    // One that subscribes from inside a listener cannot wait for its turn.
    tell(value);
    return () => {
      if (!subscribers.delete(tell) || subscribers.size) return;
      onWatched?.(false);
      update();
    };
  };

  return [
    {
      get value() {
        return current();
      },
      subscribe,
    },
    update,
  ];
}
