import type { Cancel, Clock } from '../../core/ticking/clock.js';
import { Heap, type HeapEntry } from '../../core/ticking/heap.js';

/** Waking this often finds changes of the calendar, and keeps long waits from overflowing. */
const MAX_SLEEP = 10_000;
/** Sleeps of 0 ms keep a process alive, so an unref'd timer takes a break from them this often. */
const MAX_HASTE = 100;

interface Alarm extends HeapEntry {
  ring: (() => void) | undefined;
  precise: boolean;
}

/**
 * Serves any number of monotonic deadlines from one host timer, never early.
 * An alarm set during a wake waits for the next, so the event loop always gets a turn.
 */
export class Alarms {
  readonly #clock: Clock;
  readonly #onWake: () => void;
  readonly #heap = new Heap<Alarm>();
  /** The process may exit when this is 0. */
  #holds: number;
  #serial = 0;
  #waking = false;
  #sleepingFor: Alarm | undefined;
  #cancelSleep: Cancel | undefined;
  #hastySince: number | undefined;

  /** `onWake` runs at every wake, before the alarms that are due. */
  constructor(clock: Clock, unref: boolean, onWake: () => void) {
    this.#clock = clock;
    this.#holds = unref ? 0 : 1;
    this.#onWake = onWake;
  }

  at(time: number, ring: () => void, precise = false): Cancel {
    // Overdue alarms ring in the order they were set, so a catch-up cannot push ahead of the rest.
    const at = Math.max(time, this.#clock.now());
    const alarm: Alarm = { at, order: this.#serial++, index: 0, ring, precise };
    this.#heap.add(alarm);
    this.#sleep();
    return () => {
      alarm.ring = undefined;
      this.#heap.remove(alarm);
      this.#sleep();
    };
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
    if (this.#waking || alarm === this.#sleepingFor) return;
    this.#cancelSleep?.();
    this.#cancelSleep = undefined;
    this.#sleepingFor = alarm;
    const now = this.#clock.now();
    let wait = alarm ? Math.max(0, alarm.at - now) : Infinity;
    this.#hastySince = wait ? undefined : (this.#hastySince ?? now);
    if (!alarm) return;
    if (!this.#holds && now - (this.#hastySince ?? now) > MAX_HASTE) {
      this.#hastySince = undefined;
      wait = 1;
    }
    this.#cancelSleep = this.#clock.sleep(Math.min(wait, MAX_SLEEP), this.#wake, {
      unref: !this.#holds,
      precise: alarm.precise && wait <= MAX_SLEEP,
    });
  }

  readonly #wake = (): void => {
    this.#sleepingFor = this.#cancelSleep = undefined;
    this.#waking = true;
    try {
      // Hosts round timeouts to whole milliseconds and can wake just short of the deadline.
      const due = this.#heap.takeThrough(this.#clock.now());
      this.#onWake();
      for (const alarm of due) alarm.ring?.();
    } finally {
      this.#waking = false;
      this.#sleep();
    }
  };
}
