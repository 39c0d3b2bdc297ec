import { EventEmitter } from 'eventemitter3';

type Name = string | symbol;
type Listener = (...args: unknown[]) => unknown;
type Guard = Listener & { listener: Listener };

/** The second argument of an `emit` that comes from `deliver`. Every copy of tickwell in a process has the same key. */
const DELIVERY = Symbol.for('tickwell.delivery');
/** An emitter's function that is called whenever a listener has come or gone. */
export const ON_CHANGE = Symbol.for('tickwell.onChange');

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Wraps a listener, so that what it throws in a delivery goes to `onError`. Under a user's own `emit` it still throws. */
function guard(listener: Listener): Guard {
  function guarded(this: unknown, ...args: unknown[]): void {
    const [payload, mark, onError] = args as [unknown, unknown, (error: unknown) => void];
    if (mark !== DELIVERY) return void listener.apply(this, args);
    try {
      const result = listener.call(this, payload);
      if (isThenable(result)) result.then(undefined, onError);
    } catch (error) {
      onError(error);
    }
  }
  return Object.assign(guarded, { listener });
}

/** The guard that a listener has on that event, or a new one. What is no function is left for eventemitter3 to refuse. */
function guardOf(emitter: Emitter, name: Name, listener: Listener): Listener {
  if (typeof listener !== 'function') return listener;
  const guards = EventEmitter.prototype.listeners.call(emitter, name) as Guard[];
  // eventemitter3 itself removes a `once` listener by its guard.
  return guards.find((other) => other.listener === listener || other === listener) ?? guard(listener);
}

/**
 * An eventemitter3 that can call all its listeners whatever they throw; its own `emit` stops at the first that does.
 * Each listener is stored inside a guard, which the methods below keep out of sight.
 */
export class Emitter extends EventEmitter {
  declare [ON_CHANGE]?: () => void;

  override on(name: Name, listener: Listener, context?: unknown): this {
    return changed(super.on(name, guardOf(this, name, listener), context));
  }

  override once(name: Name, listener: Listener, context?: unknown): this {
    return changed(super.once(name, guardOf(this, name, listener), context));
  }

  override removeListener(name: Name, listener?: Listener, context?: unknown, once?: boolean): this {
    return changed(super.removeListener(name, listener && guardOf(this, name, listener), context, once));
  }

  override removeAllListeners(name?: Name): this {
    return changed(super.removeAllListeners(name));
  }

  override listeners(name: Name): Listener[] {
    return (super.listeners(name) as Guard[]).map(({ listener }) => listener);
  }
}

// These are the same functions, as in eventemitter3, so a subclass may have one call the other.
Emitter.prototype.addListener = Emitter.prototype.on;
Emitter.prototype.off = Emitter.prototype.removeListener;

function changed<T extends Emitter>(emitter: T): T {
  emitter[ON_CHANGE]?.();
  return emitter;
}

/** Calls every listener of an event. What one throws or rejects with goes to `onError`. */
export function deliver(emitter: Emitter, name: string, payload: object, onError: (error: unknown) => void): void {
  EventEmitter.prototype.emit.call(emitter, name, payload, DELIVERY, onError);
}
