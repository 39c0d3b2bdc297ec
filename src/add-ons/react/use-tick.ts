import { useCallback, useEffect, useMemo, useSyncExternalStore } from 'react';
import { type Duration, parseDuration, type TaskTimer, Ticker } from '../../index.js';

/** The events after which the tick count is different. */
const COUNT_EVENTS = ['tick', 'started', 'reset'] as const;

/**
 * Renders the component on each tick, and returns the tick count. On a server it starts nothing, and returns 0.
 *
 * Given an interval, it ticks for as long as the component is mounted, and `null` pauses it.
 * Given a timer, it only listens: starting and stopping that timer is up to you.
 */
export function useTick(source: Duration | Ticker | TaskTimer | null): number {
  // A component shows only the newest count, so replaying overdue ticks would be wasted work.
  const ownTicker = useMemo(() => new Ticker({ maxCatchUp: 0 }), []);
  const isTimer = !!(source as Ticker | null)?.on;
  const timer = isTimer ? (source as Ticker) : ownTicker;
  const interval = isTimer || source === null ? null : parseDuration(source as Duration);

  useEffect(() => {
    if (interval === null) return;
    ownTicker.interval = interval;
    ownTicker.resume();
    // Unlike a stop, a pause keeps the count for when the effect runs again.
    return () => void ownTicker.pause();
  }, [ownTicker, interval]);

  const subscribe = useCallback(
    (render: () => void) => {
      for (const name of COUNT_EVENTS) timer.on(name, render);
      return () => {
        for (const name of COUNT_EVENTS) timer.off(name, render);
      };
    },
    [timer],
  );
  return useSyncExternalStore(
    subscribe,
    () => timer.tickCount,
    () => 0,
  );
}
