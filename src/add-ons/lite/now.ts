import { type Duration, readNonzeroDuration } from '../../core/input/duration.js';
import { readOptions } from '../../core/input/readers.js';
import { type Clock, readClock } from '../../core/ticking/clock.js';
import { hostClock } from '../../core/ticking/host-clock.js';
import { createLive, type Live } from './live.js';

/** The options of {@link now}. */
export interface NowOptions {
  /** The source of time. Default: the host's. */
  clock?: Clock;
}

/** The time in epoch ms, rounded down to a step. It changes on the full step. Default: each second. */
export function now(step?: Duration, options?: NowOptions): Live<number> {
  const length = readNonzeroDuration(step ?? 1000, 'now: step');
  const { clock = hostClock() } = readOptions(options ?? {}, 'now', { clock: readClock });
  return createLive(clock, {
    read: () => Math.floor(clock.wallTime() / length) * length,
    advance: () => length - (clock.wallTime() % length),
  })[0];
}
