import { type DateInput, readDate } from '../../core/input/date.js';
import { type Duration, readDuration } from '../../core/input/duration.js';
import { conflict, readOptions, refuse } from '../../core/input/readers.js';
import { Heap, type HeapEntry } from '../../core/ticking/heap.js';
import { markRaw } from '../../core/ticking/host-protocols.js';
import type { Clock } from '../../index.js';

interface Sleeper extends HeapEntry {
  wake(): void;
}

/** Sixty steps of 1000 / 60 end a rounding error after 1000, and still belong to `advance(1000)`. */
const ROUNDING = 1e-6;
/** After so many wakes at one instant, each further one takes 1 ms, or `rate: Infinity` would never let time pass. */
const MAX_WAKES_AT_ONCE = 100_000;

// Taken at import, so that fake timers installed later do not hold `advance` up.
const { setImmediate, setTimeout } = globalThis;

/** Lets every pending promise callback run. */
const settle = (): Promise<void> => new Promise((resolve) => (setImmediate ?? setTimeout)(resolve));

/** A clock for tests: its time moves only when you say so. */
export class ManualClock implements Clock {
  readonly #sleepers = new Heap<Sleeper>();
  #now = 0;
  /** The calendar time at monotonic time 0. */
  #epoch: number;
  #serial = 0;
  #advancing = false;

  static {
    markRaw(ManualClock.prototype);
  }

  /** `wallTime` is the calendar time to start at. Default: the real one. */
  constructor(options?: { wallTime?: DateInput }) {
    this.#epoch = readOptions(options ?? {}, 'ManualClock', { wallTime: readDate }).wallTime ?? Date.now();
  }

  /** Monotonic time in ms, from 0. */
  now(): number {
    return this.#now;
  }

  /** Calendar time in epoch ms. */
  wallTime(): number {
    return this.#epoch + this.#now;
  }

  /** Calls `wake` when `advance` has moved the time on by `ms`. Returns a function that cancels it. */
  sleep(ms: number, wake: () => void): () => void {
    const sleeper = { at: this.#now + ms, order: this.#serial++, index: 0, wake };
    this.#sleepers.add(sleeper);
    return () => this.#sleepers.remove(sleeper);
  }

  /** Moves time on, waking each sleeper at its own instant and letting promises settle in between. */
  advance(ms: Duration): Promise<void> {
    const end = this.#now + readDuration(ms, 'advance: ms');
    if (this.#advancing) conflict('advance', 'the last advance() has not ended. Await it first');
    this.#advancing = true;
    return this.#advanceTo(end).finally(() => {
      this.#advancing = false;
    });
  }

  /** Moves time on and wakes nobody, as a blocked thread would. */
  stall(ms: Duration): void {
    this.#now += readDuration(ms, 'stall: ms');
  }

  /** Moves the calendar alone, as setting the clock would. A negative number moves it back. */
  jump(ms: Duration): void {
    if (typeof ms === 'number' && !Number.isFinite(ms)) refuse('jump: ms', ms, 'a finite number, or a duration');
    this.#epoch += typeof ms === 'number' ? ms : readDuration(ms, 'jump: ms');
  }

  async #advanceTo(end: number): Promise<void> {
    let wakesAtOnce = 0;
    await settle();
    for (let next = this.#sleepers.first; next && next.at <= end + ROUNDING; next = this.#sleepers.first) {
      wakesAtOnce = next.at > this.#now ? 0 : wakesAtOnce + 1;
      this.#now = Math.max(next.at, this.#now + (wakesAtOnce > MAX_WAKES_AT_ONCE ? 1 : 0));
      this.#sleepers.remove(next);
      next.wake();
      await settle();
    }
    this.#now = Math.max(this.#now, end);
  }
}
