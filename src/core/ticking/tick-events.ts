/** The states of a timer. */
export const State = { IDLE: 'idle', RUNNING: 'running', PAUSED: 'paused', STOPPED: 'stopped' } as const;

/** One of the values of {@link State}. */
export type State = (typeof State)[keyof typeof State];

/** The names of the events of a `Ticker`. */
export const TickEvent = {
  TICK: 'tick',
  MISSED: 'missed',
  CLOCK_JUMP: 'clockJump',
  STARTED: 'started',
  PAUSED: 'paused',
  RESUMED: 'resumed',
  STOPPED: 'stopped',
  RESET: 'reset',
  ERROR: 'error',
} as const;

/** What each event of a `Ticker` adds to its payload. */
export interface TickFacts {
  /** Tick number `tick` is here, `lateness` ms after it was due. It is `replayed` if a later one is due already. */
  tick: { tick: number; lateness: number; replayed: boolean };
  /** So many ticks were dropped, because more than `maxCatchUp` were overdue. */
  missed: { count: number };
  /** The calendar has moved by so many ms, because the clock was set or the machine has slept. */
  clockJump: { by: number };
  /** The timer has started, at tick 0. */
  started: unknown;
  /** The timer has paused. */
  paused: unknown;
  /** The timer goes on after a pause. */
  resumed: unknown;
  /** The timer has stopped. */
  stopped: unknown;
  /** The timer is idle again. */
  reset: unknown;
  /** A listener or another function of yours has thrown. */
  error: { error: Error };
}

/** What every payload has. */
export interface Payload<TName, TTimer, TSource = TTimer> {
  /** The name of the event. */
  name: TName;
  /** The timer that emitted it. */
  timer: TTimer;
  /** tasktimer's name for `timer`, and on `taskError` for `task`. */
  source: TSource;
}

/** The payload of each event, by name. */
export type Payloads<TFacts, TTimer> = { [K in keyof TFacts]: Payload<K, TTimer> & TFacts[K] };
