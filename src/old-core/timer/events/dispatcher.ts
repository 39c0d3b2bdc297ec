import { EventEmitter } from 'eventemitter3';
import type { Job } from '../job.js';
import type { TaskTimer } from '../task-timer.js';
import type { Event } from './names.js';
import type { Facts } from './payloads.js';

interface Subscription {
  fn(payload: unknown): unknown;
  context: unknown;
  once: boolean;
}

/**
 * An eventemitter3 5.x from within. Its own `emit` stops at the first listener that throws, and
 * its `listeners()` leaves out `once` and the context, so delivery reads the table directly.
 */
interface Emitter {
  _events: Partial<Record<Event, Subscription | Subscription[]>>;
  off(name: Event, listener: unknown, context: undefined, once: true): void;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Delivers events to the listeners of the timer and of the task, whatever those do. */
export class Dispatcher {
  readonly #timer: TaskTimer;
  readonly #observers = new EventEmitter();

  constructor(timer: TaskTimer) {
    this.#timer = timer;
  }

  /** Whether the timer has a listener for the start or the end of runs. */
  get watchesRuns(): boolean {
    const { _events } = this.#timer as unknown as Emitter;
    return _events.task !== undefined || _events.taskEnd !== undefined || this.#observers.eventNames().length > 0;
  }

  observe(names: readonly Event[], observer: (event: unknown) => void): () => void {
    for (const name of names) this.#observers.on(name, observer);
    return () => {
      for (const name of names) this.#observers.off(name, observer);
    };
  }

  /** Returns whether anyone listened. If nobody does, no payload is built. */
  emit<K extends Event>(name: K, job?: Job, facts?: Facts[K]): boolean {
    const timer = this.#timer;
    const timers = timer as unknown as Emitter;
    const tasks = job?.extras?.emitter as Emitter | undefined;
    const isHeard = !!(timers._events[name] || tasks?._events[name]);
    if (!isHeard && !this.#observers.listenerCount(name)) return false;
    const task = job?.task;
    const source = name === 'taskError' ? task : timer;
    const payload = { name, timer, source, ...(task && { task, data: task }), ...(facts as object) };
    this.#deliver(this.#observers as unknown as Emitter, name, payload, job);
    if (tasks) this.#deliver(tasks, name, payload, job);
    this.#deliver(timers, name, payload, job);
    return isHeard;
  }

  /** Reports that a listener or a hook has thrown. */
  fault(error: unknown, job?: Job): void {
    if (!this.emit('error', job, { error: error as Error })) console.error(error);
  }

  /** Reports a fault met halfway through bookkeeping, once that is done and listeners may call in. */
  faultSoon(error: unknown, job?: Job): void {
    Promise.resolve().then(() => this.fault(error, job));
  }

  #deliver(emitter: Emitter, name: Event, payload: object, job?: Job): void {
    const report = (error: unknown): void => (name === 'error' ? console.error(error) : this.fault(error, job));
    for (const { fn, context, once } of ([] as Subscription[]).concat(emitter._events[name] ?? [])) {
      if (once) emitter.off(name, fn, undefined, true);
      try {
        const result = fn.call(context, payload);
        if (isThenable(result)) result.then(undefined, report);
      } catch (error) {
        report(error);
      }
    }
  }
}
