import type { Duration } from '../input/duration.js';
import { CORE } from './core-key.js';
import { Emitter } from './emitter.js';
import type { Events } from './events.js';
import { ASYNC_DISPOSE, DISPOSE, markRaw } from './host-protocols.js';
import { iterateTicks } from './iterate-ticks.js';
import type { State } from './tick-events.js';
import type { TickLoop } from './tick-loop.js';
import { TICKER_READERS, type TickerSettings } from './ticker-options.js';
import type { TypedEmitterClass } from './typed-emitter.js';

/** The inner workings of a `Ticker` or a `TaskTimer`. */
export interface TickerCore {
  /** The class, as messages name it. */
  readonly name: string;
  readonly settings: TickerSettings;
  readonly loop: TickLoop;
  readonly events: Events;
  readonly states: States;
}

/** Takes a timer through its states. Each method changes the state and emits its event. */
export interface States {
  start(): void;
  pause(): void;
  resume(): void;
  stop(): void;
  reset(): void;
  setInterval(interval: number): void;
  /** What an abort of `signal`, and the end of a `using` block, do. */
  dispose(): Promise<void> | void;
}

/** When a timer or a task began and ended, by the calendar. */
export interface TimeInfo {
  /** When it began, in epoch ms. It is 0 until then. */
  readonly started: number;
  /** When it ended, in epoch ms. It is 0 until then. */
  readonly stopped: number;
  /** The ms from `started` to `stopped`, or to now. */
  readonly elapsed: number;
}

type TickPayloads = { tick: { name: string } };

/** All that `Ticker` and `TaskTimer` have in common. */
export abstract class BaseTicker<
  TPayloads extends TickPayloads,
  TAnyPayload,
> extends (Emitter as unknown as TypedEmitterClass)<TPayloads, TAnyPayload> {
  /** @internal */
  abstract readonly [CORE]: TickerCore;

  /** The time between ticks, in ms. If you set it while the timer runs, the next tick comes one new interval after the last. */
  get interval(): number {
    return this[CORE].settings.interval;
  }

  set interval(value: Duration) {
    this[CORE].states.setInterval(TICKER_READERS.interval(value, `${this[CORE].name}: interval`));
  }

  /** How closely ticks keep to their times. See the option of the same name. */
  get precision(): boolean | 'high' {
    return this[CORE].settings.precision;
  }

  set precision(value: boolean | 'high') {
    this[CORE].loop.setPrecision(TICKER_READERS.precision(value, `${this[CORE].name}: precision`));
  }

  /** `idle`, `running`, `paused` or `stopped`. */
  get state(): State {
    return this[CORE].loop.state;
  }

  /** The number of the last tick. It includes ticks that were missed, and those that nobody listened to. */
  get tickCount(): number {
    const { loop } = this[CORE];
    loop.refresh();
    return loop.grid.count;
  }

  /** How often the timer has started or resumed. */
  get runCount(): number {
    return this[CORE].loop.runCount;
  }

  /** From its last start to its stop, by the calendar, pauses included. */
  get time(): TimeInfo {
    const { isStarted, startedAt, stoppedAt } = this[CORE].loop;
    const end = isStarted ? this[CORE].settings.clock.wallTime() : stoppedAt;
    return { started: startedAt, stopped: stoppedAt, elapsed: end - startedAt };
  }

  /** The ms that the timer has run since its last start, pauses left out. */
  get runningTime(): number {
    return this[CORE].loop.grid.time;
  }

  /** How many ticks were missed since the last start, and how late the delivered ones came, in ms. */
  get stats(): { missed: number; meanLateness: number; maxLateness: number } {
    const { missed, delivered, totalLateness, maxLateness } = this[CORE].loop.stats;
    return { missed, meanLateness: delivered && totalLateness / delivered, maxLateness };
  }

  /** Starts at tick 0, even if the timer is running. The tasks of a `TaskTimer` keep their run counts. */
  start(): this {
    if (!this[CORE].settings.signal?.aborted) this[CORE].states.start();
    return this;
  }

  /** Pauses the timer. It remembers how much of the current interval has passed. */
  pause(): this {
    this[CORE].loop.pauseCalls++;
    if (this.state === 'running') this[CORE].states.pause();
    return this;
  }

  /** Goes on after a pause, or starts an idle timer. It does nothing on a stopped timer: use `start()`. */
  resume(): this {
    if (this.state === 'paused') this[CORE].states.resume();
    else if (this.state === 'idle' && !this[CORE].settings.signal?.aborted) this[CORE].states.start();
    return this;
  }

  /**
   * Stops the ticks. A `TaskTimer` starts no more runs, not even those that wait, and lets those in progress finish.
   */
  stop(): this {
    this[CORE].states.stop();
    return this;
  }

  /** Makes the timer idle, at tick 0. Options and listeners stay. */
  reset(): this {
    this[CORE].states.reset();
    return this;
  }

  /** Gives each tick to `for await`, until the timer stops. A slow loop gets the newest tick, never a backlog. */
  [Symbol.asyncIterator](): AsyncIterableIterator<TPayloads['tick']> {
    return iterateTicks(this[CORE].events, this.state === 'stopped', this[CORE].settings.signal);
  }

  /** @internal */
  [DISPOSE](): void {
    this[CORE].states.dispose();
  }

  /** @internal */
  async [ASYNC_DISPOSE](): Promise<void> {
    await this[CORE].states.dispose();
  }
}

markRaw(BaseTicker.prototype);
