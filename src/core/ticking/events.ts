import { deliver, Emitter, ON_CHANGE } from './emitter.js';

/** What an event is about, if that is not the timer itself. */
export interface Subject {
  /** Its own listeners, which hear the event before the timer's. */
  readonly listeners?: Emitter;
  /** What the payload gives as its `task`. */
  readonly task: unknown;
}

/** The part of `Events` that a layer needs, for the events whose facts it knows. */
export interface EventSender<Facts> {
  /** Returns whether the event had a listener. If nobody hears it, no payload is built. */
  emit<Name extends keyof Facts & string>(name: Name, facts?: Facts[Name], subject?: Subject): boolean;
  /** Whether the event has a listener on the timer, or an observer. */
  isHeard(name: keyof Facts & string): boolean;
  /** Reports that a listener or another function of the user's has thrown. */
  reportError(error: unknown, subject?: Subject): void;
}

/** Sends a timer's events to its listeners, whatever those do, and sees to it that no error is lost. */
export class Events {
  readonly #timer: Emitter;
  readonly #observers = new Emitter();
  readonly #rethrow: boolean;

  /** `onChange` is called whenever a listener or an observer has come or gone. */
  constructor(timer: Emitter, rethrow: boolean, onChange: () => void) {
    this.#timer = timer;
    this.#rethrow = rethrow;
    timer[ON_CHANGE] = this.#observers[ON_CHANGE] = onChange;
  }

  /** Hears events without being a listener, so an error still counts as unhandled. Returns a function that ends it. */
  observe<Payload>(names: readonly string[], observer: (event: Payload) => void): () => void {
    const listener = (event: unknown): void => observer(event as Payload);
    for (const name of names) this.#observers.on(name, listener);
    return () => {
      for (const name of names) this.#observers.off(name, listener);
    };
  }

  isHeard(name: string): boolean {
    return this.#timer.listenerCount(name) + this.#observers.listenerCount(name) > 0;
  }

  emit(name: string, facts?: unknown, subject?: Subject): boolean {
    const timer = this.#timer;
    const isObserved = this.#observers.listenerCount(name) > 0;
    const hasListener = !!(timer.listenerCount(name) || subject?.listeners?.listenerCount(name));
    if (!hasListener && !isObserved) return false;
    const { task, listeners: own } = subject ?? {};
    // A spread here would be the dearest step of a run that is heard.
    const payload = task ? { name, timer, source: timer, task, data: task } : { name, timer, source: timer };
    Object.assign(payload, facts);
    const onError = (error: unknown): void =>
      name === 'error' ? this.leaveUnhandled(error) : this.reportError(error, subject);
    if (isObserved) deliver(this.#observers, name, payload, onError);
    if (own) deliver(own, name, payload, onError);
    deliver(timer, name, payload, onError);
    return hasListener;
  }

  reportError(error: unknown, subject?: Subject): void {
    if (!this.emit('error', { error }, subject)) this.leaveUnhandled(error);
  }

  /** Reports an error that was met halfway through a change, once that is done and listeners may call in. */
  reportErrorSoon(error: unknown, subject?: Subject): void {
    Promise.resolve().then(() => this.reportError(error, subject));
  }

  /** Deals with an error that no listener has taken. `prefix` goes before it on the console. */
  leaveUnhandled(error: unknown, ...prefix: string[]): void {
    if (!this.#rethrow) return void console.error(...prefix, error);
    // Thrown from outside the timer's own work, which goes on if the app survives it.
    queueMicrotask(() => {
      throw error;
    });
  }
}
