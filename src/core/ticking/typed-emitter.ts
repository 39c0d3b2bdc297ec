// The types of the methods that a timer has from eventemitter3.
import type { EventEmitter } from 'eventemitter3';
import type { Disposal } from './host-protocols.js';

type Name = string | symbol;
type OwnName<TName, TPayloads> = TName extends keyof TPayloads ? never : TName;

/** Further ways to call them: with an event of the user's own, or with a listener that takes any of the timer's payloads. */
interface FurtherEvents<TPayloads, TAnyPayload> {
  on(name: keyof TPayloads, listener: (event: TAnyPayload) => unknown, context?: unknown): this;
  on<T extends Name>(name: OwnName<T, TPayloads>, listener: (...args: never[]) => unknown, context?: unknown): this;
  addListener(name: keyof TPayloads, listener: (event: TAnyPayload) => unknown, context?: unknown): this;
  addListener<T extends Name>(
    name: OwnName<T, TPayloads>,
    listener: (...args: never[]) => unknown,
    context?: unknown,
  ): this;
  once(name: keyof TPayloads, listener: (event: TAnyPayload) => unknown, context?: unknown): this;
  once<T extends Name>(name: OwnName<T, TPayloads>, listener: (...args: never[]) => unknown, context?: unknown): this;
  off(name: Name, listener?: (...args: never[]) => unknown, context?: unknown, once?: boolean): this;
  removeListener(name: Name, listener?: (...args: never[]) => unknown, context?: unknown, once?: boolean): this;
  removeAllListeners(name?: Name): this;
  emit<T extends Name>(name: OwnName<T, TPayloads>, ...args: unknown[]): boolean;
  listeners(name: Name): ((...args: never[]) => unknown)[];
  listenerCount(name: Name): number;
}

export interface TypedEmitterClass extends Pick<typeof EventEmitter, 'prefixed'> {
  new <TPayloads, TAnyPayload>(): EventEmitter<{ [K in keyof TPayloads]: [event: TPayloads[K]] }> &
    FurtherEvents<TPayloads, TAnyPayload> &
    Disposal;
}
