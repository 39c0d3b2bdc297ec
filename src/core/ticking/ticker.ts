import type { Duration } from '../input/duration.js';
import { BaseTicker, type States, type TickerCore } from './base-ticker.js';
import { CORE } from './core-key.js';
import type { Emitter } from './emitter.js';
import { Events } from './events.js';
import { INSPECT, type Inspect } from './host-protocols.js';
import { StopSignal } from './stop-signal.js';
import { type Payloads, State, TickEvent, type TickFacts } from './tick-events.js';
import { TickLoop } from './tick-loop.js';
import { readTickerOptions, TICKER_READERS, type TickerOptions, type TickerSettings } from './ticker-options.js';

/** The payload of each event of a `Ticker`, by name. */
export interface TickerEvents extends Payloads<TickFacts, Ticker> {}

/** What `ticker.toJSON()` gives. */
export type TickerJSON = Pick<
  Ticker,
  'interval' | 'state' | 'tickCount' | 'runCount' | 'time' | 'runningTime' | 'stats'
>;

function createCore(ticker: Emitter, settings: TickerSettings): TickerCore {
  const events = new Events(ticker, settings.rethrow, () => loop.onListenersChange());
  const loop: TickLoop = new TickLoop(settings, events, { nextTick: () => Infinity, onTick: (emitTick) => emitTick() });
  const announce = (name: keyof TickFacts): void => {
    signal.listen(loop.isStarted);
    events.emit(name);
  };
  const stop = (): void => {
    if (!loop.isStarted) return;
    loop.stop();
    announce('stopped');
  };
  const signal = new StopSignal(settings.signal, stop);
  const states: States = {
    start() {
      loop.start();
      announce('started');
    },
    pause() {
      loop.pause();
      announce('paused');
    },
    resume() {
      loop.resume();
      announce('resumed');
      if (loop.isStarted) loop.checkCalendar();
    },
    stop,
    reset() {
      loop.reset();
      announce('reset');
    },
    setInterval: (interval) => loop.setInterval(interval),
    dispose: stop,
  };
  return { name: 'Ticker', settings, loop, events, states };
}

/** A drift-corrected timer without tasks, for those who only listen to `tick`. It is much smaller than `TaskTimer`. */
export class Ticker extends BaseTicker<TickerEvents, TickerEvents[keyof TickerEvents]> {
  /** The names of its events. */
  static readonly Event = TickEvent;
  /** The same as the exported `State`. */
  static readonly State = State;

  /** @internal */
  readonly [CORE]: TickerCore;

  /** Makes an idle ticker, from its interval or its options. */
  constructor(options?: Duration | TickerOptions) {
    super();
    this[CORE] = createCore(this as unknown as Emitter, readTickerOptions(options, 'Ticker', TICKER_READERS, {}));
  }

  /** Its state, as plain data. */
  toJSON(): TickerJSON {
    const { interval, state, tickCount, runCount, time, runningTime, stats } = this;
    return { interval, state, tickCount, runCount, time, runningTime, stats };
  }

  /** @internal */
  [INSPECT](_depth: number, options: unknown, inspect: Inspect): string {
    const { state, interval, tickCount } = this;
    return `${this.constructor.name} ${inspect({ state, interval, tickCount }, options)}`;
  }
}
