import type { Alarms } from '../ticking/alarms.js';
import type { Cancel } from '../ticking/clock.js';

/** Something that happens at a time, unless it is cancelled. */
export interface Deadline {
  cancel(): void;
}

/** A link in a ring of deadlines. It takes a function and its argument, since a closure for each run costs too much. */
class Link implements Deadline {
  previous: Link = this;
  next: Link = this;
  readonly at: number;
  readonly order: number;
  readonly #onExpiry: (subject: never) => void;
  readonly #subject: unknown;

  constructor(at: number, order: number, onExpiry: (subject: never) => void, subject?: unknown) {
    this.at = at;
    this.order = order;
    this.#onExpiry = onExpiry;
    this.#subject = subject;
  }

  cancel(): void {
    const { previous, next } = this;
    if (next === this) return;
    previous.next = next;
    next.previous = previous;
    this.previous = this.next = this;
    // The link at the ends of a list hears that way that the list has lost its first deadline.
    if (previous.at === -Infinity) previous.expire();
  }

  expire(): void {
    this.#onExpiry(this.#subject as never);
  }
}

/** The deadlines of one length, with an alarm for the first of them. */
class List {
  /** The link between the last deadline and the first. */
  readonly #ends = new Link(-Infinity, 0, () => this.#onFirstGone());
  readonly #alarms: Alarms;
  readonly #onEmpty: () => void;
  #cancelAlarm: Cancel | undefined;
  #soon: Promise<void> | undefined;

  constructor(alarms: Alarms, onEmpty: () => void) {
    this.#alarms = alarms;
    this.#onEmpty = onEmpty;
  }

  add(link: Link): void {
    // A run that was started from within a callback has its deadline set before that of the outer, older run.
    let { previous } = this.#ends;
    while (previous.at > link.at) previous = previous.previous;
    link.previous = previous;
    link.next = previous.next;
    previous.next = link.next.previous = link;
    if (previous === this.#ends) this.#setAlarm();
  }

  #onFirstGone(): void {
    if (this.#ends.next === this.#ends) {
      this.#onEmpty();
      this.#setAlarm();
    } else {
      // Runs tend to end in batches, and one move of the alarm does for all of them.
      this.#soon ??= Promise.resolve().then(() => {
        this.#soon = undefined;
        this.#setAlarm();
      });
    }
  }

  #setAlarm(): void {
    const first = this.#ends.next;
    const ring = (): void => {
      if (first === this.#ends.next) {
        first.cancel();
        first.expire();
      }
      this.#setAlarm();
    };
    this.#cancelAlarm?.();
    this.#cancelAlarm = first === this.#ends ? undefined : this.#alarms.at(first.at, ring, { order: first.order });
  }
}

/**
 * Serves the deadlines of many runs from few alarms. Deadlines of one length expire in the order they were set, so each
 * length has a linked list and one alarm, and setting or cancelling a deadline costs O(1).
 */
export class Deadlines {
  readonly #alarms: Alarms;
  readonly #byLength = new Map<number, List>();

  constructor(alarms: Alarms) {
    this.#alarms = alarms;
  }

  /** Calls `onExpiry` with `subject`, at `length` ms after the monotonic time `start`. */
  set<Subject>(start: number, length: number, onExpiry: (subject: Subject) => void, subject: Subject): Deadline {
    const link = new Link(start + length, this.#alarms.takeOrder(), onExpiry, subject);
    (this.#byLength.get(length) ?? this.#openList(length)).add(link);
    return link;
  }

  #openList(length: number): List {
    const list = new List(this.#alarms, () => this.#byLength.delete(length));
    this.#byLength.set(length, list);
    return list;
  }
}
