import type { Alarms } from '../ticking/alarms.js';
import type { Cancel } from '../ticking/clock.js';
import { Heap, type HeapEntry } from '../ticking/heap.js';

/** Something that happens at a time, unless it is cancelled. */
export interface Deadline {
  /** Another deadline, which is cancelled with this one. */
  also: Deadline | undefined;
  cancel(): void;
}

/** A link in a ring of deadlines. It takes a function and its argument, since a closure for each run costs too much. */
class Link implements Deadline {
  also: Deadline | undefined;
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
    this.also?.cancel();
    this.unlink();
  }

  expire(): void {
    this.#onExpiry(this.#subject as never);
  }

  unlink(): void {
    const { previous, next } = this;
    if (next === this) return;
    previous.next = next;
    next.previous = previous;
    this.previous = this.next = this;
    // The link at the ends of a list hears that way that the list has a new first deadline.
    if (previous.at === -Infinity) previous.expire();
  }
}

/** The deadlines of one length. In the heap it may for a moment stand earlier than its first deadline. */
interface List extends HeapEntry {
  /** The link between the last deadline and the first. */
  readonly ends: Link;
}

/**
 * Serves the deadlines of many runs from one alarm. Deadlines of one length expire in the order they were set, so each
 * length has a linked list, and setting or cancelling one costs O(1). Only the lists are kept in a heap.
 */
export class Deadlines {
  readonly #alarms: Alarms;
  readonly #byLength = new Map<number, List>();
  readonly #lists = new Heap<List>();
  #serial = 0;
  /** The deadline that the alarm is set for. */
  #awaited: Link | undefined;
  #cancelAlarm: Cancel | undefined;
  #soon: Promise<void> | undefined;

  constructor(alarms: Alarms) {
    this.#alarms = alarms;
  }

  /** Calls `onExpiry` with `subject`, at `length` ms after the monotonic time `start`. */
  set<Subject>(start: number, length: number, onExpiry: (subject: Subject) => void, subject: Subject): Deadline {
    const list = this.#byLength.get(length) ?? this.#openList(length);
    const link = new Link(start + length, this.#serial++, onExpiry, subject);
    // A run that was started from within a callback has its deadline set before that of the outer, older run.
    let previous = list.ends.previous;
    while (previous.at > link.at) previous = previous.previous;
    link.previous = previous;
    link.next = previous.next;
    previous.next = link.next.previous = link;
    if (link.at < list.at) {
      this.#sortIn(list);
      if (this.#lists.first === list) this.#setAlarm();
    }
    return link;
  }

  #openList(length: number): List {
    const onNewFirst = (): void => {
      if (list.ends.next === list.ends) {
        this.#byLength.delete(length);
        this.#lists.remove(list);
      }
      if (this.#lists.first) this.#setAlarmSoon();
      else this.#setAlarm();
    };
    const ends = new Link(-Infinity, 0, onNewFirst);
    const list = { at: Infinity, order: 0, index: 0, ends };
    this.#byLength.set(length, list);
    return list;
  }

  #sortIn(list: List): void {
    this.#lists.remove(list);
    ({ at: list.at, order: list.order } = list.ends.next);
    this.#lists.add(list);
  }

  /** The deadline that expires first. */
  #first(): Link | undefined {
    for (let list = this.#lists.first; list; list = this.#lists.first) {
      if (list.order === list.ends.next.order) return list.ends.next;
      this.#sortIn(list);
    }
    return undefined;
  }

  /** Runs tend to end in batches, and one move of the alarm does for all of them. */
  #setAlarmSoon(): void {
    this.#soon ??= Promise.resolve().then(() => {
      this.#soon = undefined;
      if (this.#lists.first) this.#setAlarm();
    });
  }

  #setAlarm(): void {
    const first = this.#first();
    if (first === this.#awaited) return;
    this.#awaited = first;
    this.#cancelAlarm?.();
    this.#cancelAlarm = first && this.#alarms.at(first.at, () => this.#expireFirst(first.at), { keepsOrder: true });
  }

  #expireFirst(time: number): void {
    const first = this.#first();
    if (first && first.at <= time) {
      first.unlink();
      first.expire();
    }
    this.#setAlarm();
  }
}
