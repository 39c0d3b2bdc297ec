import type { Cancel, Clock } from '../../core/ticking/clock.js';
import { Heap, type HeapEntry } from '../../core/ticking/heap.js';
import type { Alarms } from '../ticking/alarms.js';

export interface CalendarEntry extends HeapEntry {
  onDue: (() => void) | undefined;
}

/**
 * Things to do at calendar times. The calendar can move at any moment, so the queue is served on
 * every wake, and its own alarm only makes sure that there is one.
 */
export class CalendarQueue {
  readonly #heap = new Heap<CalendarEntry>();
  readonly #clock: Clock;
  readonly #alarms: Alarms;
  #running = false;
  #cancel: Cancel | undefined;

  constructor(clock: Clock, alarms: Alarms) {
    this.#clock = clock;
    this.#alarms = alarms;
  }

  add(at: number, order: number, onDue: () => void): CalendarEntry {
    const entry = { at, order, index: 0, onDue };
    this.#heap.add(entry);
    if (this.#heap.first === entry) this.#arm();
    return entry;
  }

  remove(entry: CalendarEntry | undefined): void {
    if (!entry) return;
    entry.onDue = undefined;
    this.#heap.remove(entry);
    if (!this.#heap.first) this.#arm();
  }

  setRunning(running: boolean): void {
    this.#running = running;
    this.#arm();
  }

  serve(): void {
    if (!this.#running || !this.#heap.first) return;
    for (const entry of this.#heap.takeThrough(this.#clock.wallTime())) entry.onDue?.();
    this.#arm();
  }

  #arm(): void {
    const entry = this.#heap.first;
    this.#cancel?.();
    this.#cancel = this.#running && entry ? this.#alarms.after(entry.at - this.#clock.wallTime(), () => {}) : undefined;
  }
}
