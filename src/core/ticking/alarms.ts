import { withoutAsyncContext, type Zone } from './async-context.js';
import type { Cancel, Clock } from './clock.js';
import { Heap, type HeapEntry } from './heap.js';

/** Waking this often finds changes of the calendar, and keeps long waits from overflowing. */
const MAX_SLEEP = 10_000;
/** Sleeps of 0 ms keep a process alive, so an unref'd timer takes a break from them this often. */
const MAX_BUSY = 100;

interface Alarm extends HeapEntry {
  ring: (() => void) | undefined;
  precise: boolean;
}

/**
 * Serves any number of monotonic deadlines from one host timer, never early.
 * An alarm set during a wake waits for the next, so the event loop always gets a turn.
 */
export class Alarms {
  /** Where the host timer is set, whoever calls. */
  zone: Zone | undefined;
  readonly #clock: Clock;
  readonly #onWake: (ringAlarms: () => void) => void;
  readonly #heap = new Heap<Alarm>();
  /** The process may exit when this is 0. */
  #holds: number;
  #serial = 0;
  /** The alarms that are due in this wake, and when that began. Between wakes, the time is -Infinity. */
  readonly #ringing = new Heap<Alarm>();
  #wokeAt = -Infinity;
  #sleepingFor: Alarm | undefined;
  #cancelSleep: Cancel | undefined;
  /** Since when all sleeps have been of 0 ms. */
  #busySince: number | undefined;

  /** `onWake` is called at every wake. It must call `ringAlarms`, and may do its own work around that. */
  constructor(clock: Clock, unref: boolean, onWake: (ringAlarms: () => void) => void) {
    this.#clock = clock;
    this.#holds = unref ? 0 : 1;
    this.#onWake = onWake;
  }

  /**
   * `isLast`: it rings after the other alarms of the same instant. `precise`: a hint for the clock.
   * `order`, from `takeOrder`: it rings as if it had been set at that call, and so even in this wake.
   */
  at(time: number, ring: () => void, { isLast = false, precise = false, order = 0 } = {}): Cancel {
    // Other overdue alarms ring in the order they were set, so a catch-up cannot push ahead of the rest.
    const at = order ? time : Math.max(time, this.#clock.now());
    const alarm: Alarm = { at, order: order || (isLast ? Infinity : this.takeOrder()), index: 0, ring, precise };
    (order && time <= this.#wokeAt ? this.#ringing : this.#heap).add(alarm);
    this.#sleep();
    return () => {
      alarm.ring = undefined;
      this.#heap.remove(alarm);
      this.#sleep();
    };
  }

  /** Takes a place among the alarms of one instant, for an alarm that may be set later. It is never 0. */
  takeOrder(): number {
    return ++this.#serial;
  }

  after(ms: number, ring: () => void): Cancel {
    return this.at(this.#clock.now() + ms, ring);
  }

  /** Has the host timer keep the process alive, until cancelled. */
  keepAlive(): Cancel {
    const hold = (change: number): void => {
      this.#holds += change;
      if (this.#heap.first) this.#sleepingFor = undefined;
      this.#sleep();
    };
    hold(1);
    return () => hold(-1);
  }

  #sleep(): void {
    const alarm = this.#heap.first;
    if (this.#wokeAt > -Infinity || alarm === this.#sleepingFor) return;
    this.#cancelSleep?.();
    this.#cancelSleep = undefined;
    this.#sleepingFor = alarm;
    const now = this.#clock.now();
    let wait = alarm ? Math.max(0, alarm.at - now) : Infinity;
    this.#busySince = wait ? undefined : (this.#busySince ?? now);
    if (!alarm) return;
    if (!this.#holds && now - (this.#busySince ?? now) > MAX_BUSY) {
      this.#busySince = undefined;
      wait = 1;
    }
    const hints = { unref: !this.#holds, precise: alarm.precise && wait <= MAX_SLEEP };
    const sleep = (): Cancel => this.#clock.sleep(Math.min(wait, MAX_SLEEP), this.#wake, hints);
    this.#cancelSleep = this.zone ? this.zone.run(sleep) : sleep();
  }

  readonly #ringAll = (): void => {
    for (let alarm = this.#ringing.first; alarm; alarm = this.#ringing.first) {
      this.#ringing.remove(alarm);
      alarm.ring?.();
    }
  };

  readonly #wake = (): void => {
    this.#sleepingFor = this.#cancelSleep = undefined;
    this.#wokeAt = this.#clock.now();
    try {
      // Hosts round timeouts to whole milliseconds and can wake just short of the deadline.
      for (const alarm of this.#heap.takeThrough(this.#wokeAt)) this.#ringing.add(alarm);
      withoutAsyncContext(() => this.#onWake(this.#ringAll));
    } finally {
      this.#wokeAt = -Infinity;
      this.#sleep();
    }
  };
}
