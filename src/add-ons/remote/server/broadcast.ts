// Watching a timer must not make it late. So events are sent only while they fit in a share of the thread
// (event-limiter.ts) and the client keeps up (outbox.ts). A client that has missed any is sent a snapshot instead
// (subscriber.ts), which is made in slices and has a share of its own (snapshot-sender.ts).
import type { Event, TaskTimer } from '../../../index.js';
import type { AnyEvent } from '../../shared/timer.js';
import type { ServerMessage } from '../protocol.js';
import { EventLimiter } from './event-limiter.js';
import { eventMessage } from './serialise.js';
import { SnapshotSender } from './snapshot-sender.js';
import type { Subscriber } from './subscriber.js';

/** After these, any task's next run may have moved, so clients get the whole state again. */
const AFFECT_ALL_TASKS: readonly Event[] = ['started', 'paused', 'resumed', 'stopped', 'reset', 'clockJump'];

/** Keeps all the admitted clients of one timer up to date. */
export class Broadcast {
  readonly #timer: TaskTimer;
  readonly #subscribers = new Set<Subscriber>();
  readonly #snapshots: SnapshotSender;
  /** There is none while nobody watches, since hearing runs makes them slower. */
  #events: EventLimiter | undefined;

  constructor(timer: TaskTimer) {
    this.#timer = timer;
    this.#snapshots = new SnapshotSender(timer, this.#subscribers);
  }

  add(subscriber: Subscriber): void {
    this.#subscribers.add(subscriber);
    this.#events ??= new EventLimiter(this.#timer, {
      onEvent: (event) => this.#sendEvent(event),
      onDropped: (count) => this.#dropEvents(count),
    });
    this.#snapshots.sendNow();
  }

  remove(subscriber: Subscriber): void {
    this.#subscribers.delete(subscriber);
    if (this.#subscribers.size) return;
    this.#events?.close();
    this.#events = undefined;
    this.#snapshots.cancel();
  }

  /** Sends the result of a command, after all that the command has changed. */
  sendResult(subscriber: Subscriber, result: ServerMessage): void {
    if (!this.#events?.hearsRuns) subscriber.markOutOfDate();
    subscriber.sendResult(JSON.stringify(result));
    if (subscriber.awaitsSnapshot) this.#snapshots.sendNow();
  }

  #sendEvent(event: AnyEvent): void {
    if (AFFECT_ALL_TASKS.includes(event.name)) {
      for (const subscriber of this.#subscribers) subscriber.markOutOfDate();
      this.#snapshots.sendNow();
    }
    if ('task' in event && event.task) this.#snapshots.refresh(event.task);
    const json = Buffer.from(JSON.stringify(eventMessage(event)));
    for (const subscriber of this.#subscribers) {
      subscriber.sendEvent(json);
      if (subscriber.isOutOfDate) this.#snapshots.sendSoon();
    }
  }

  #dropEvents(count: number): void {
    for (const subscriber of this.#subscribers) subscriber.miss(count);
    this.#snapshots.sendSoon();
  }
}
