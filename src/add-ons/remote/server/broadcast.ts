// Watching a timer must not make it late. So events are sent only while they fit in a share of the thread
// (event-limiter.ts) and the client keeps up (outbox.ts). A client that has missed any is sent a snapshot instead
// (subscriber.ts), which is made in slices and has a share of its own (snapshot-sender.ts).
import type { Event } from '../../../index.js';
import type { AnyEvent } from '../../shared/timer.js';
import type { RemoteEvent, ServerMessage } from '../protocol.js';
import { eventOf, summaryOf } from '../tasks/serialise.js';
import type { FleetChange, TaskReport } from '../tasks/tasks.js';
import { EventLimiter } from './event-limiter.js';
import { type Exposed, nowOf } from './exposed.js';
import { SnapshotSender } from './snapshot-sender.js';
import type { Subscriber } from './subscriber.js';

/** After these, any task's next run may have moved, so clients get the whole state again. */
const AFFECT_ALL_TASKS: readonly Event[] = ['started', 'paused', 'resumed', 'stopped', 'reset', 'clockJump'];

/** Keeps all the admitted clients of one timer up to date. */
export class Broadcast {
  readonly #exposed: Exposed;
  readonly #subscribers = new Set<Subscriber>();
  readonly #snapshots: SnapshotSender;
  /** There is none while nobody watches, since hearing runs makes them slower. */
  #events: EventLimiter | undefined;

  constructor(exposed: Exposed) {
    this.#exposed = exposed;
    this.#snapshots = new SnapshotSender(exposed, this.#subscribers);
  }

  add(subscriber: Subscriber): void {
    this.#subscribers.add(subscriber);
    this.#events ??= new EventLimiter(this.#exposed, {
      onEvent: (event) => this.#sendEvent(event),
      onFleetChange: (change) => this.#sendFleetChange(change),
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
    const task = 'task' in event ? event.task : undefined;
    this.#send(eventOf(event), task && this.#exposed.tasks.reportOf(task.id, task));
  }

  #sendFleetChange({ name, report }: FleetChange): void {
    this.#send({ name }, report());
  }

  #send(event: RemoteEvent, report: TaskReport | undefined): void {
    const { timer } = this.#exposed;
    if (report) this.#snapshots.refresh(report.task.id);
    const message: ServerMessage = {
      type: 'event',
      event: { ...event, task: report?.task },
      timer: summaryOf(timer),
      health: report?.health,
      now: nowOf(timer),
    };
    const json = Buffer.from(JSON.stringify(message));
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
