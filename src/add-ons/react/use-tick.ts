import { useCallback, useInsertionEffect, useState, useSyncExternalStore } from 'react';
import { type Duration, parseDuration, type TaskTimer, Ticker } from '../../index.js';

/** The events after which the tick count is different. */
const COUNT_EVENTS = ['tick', 'started', 'reset'] as const;

/** The tickers that React's newest commit has started, by interval. Hooks that share one render in one commit too. */
const startedTogether = /* @__PURE__ */ new Map<number, Ticker>();

/** The ticks that one hook has counted, and the ticker that it last had. */
interface OwnTicks {
  count: number;
  ticker?: Ticker;
}

function countTicks(own: OwnTicks, interval: number, render: () => void): () => void {
  // A ticker that nobody else uses goes on where it paused. Only the newest count is shown, so none are replayed.
  const unused = own.ticker?.listenerCount('tick') ? undefined : own.ticker;
  const ticker = startedTogether.get(interval) ?? unused ?? new Ticker({ maxCatchUp: 0 });
  startedTogether.set(interval, ticker);
  own.ticker = ticker;
  const offset = own.count - ticker.tickCount;
  const onTick = (): void => {
    own.count = offset + ticker.tickCount;
    render();
  };
  ticker.interval = interval;
  ticker.on('tick', onTick).resume();
  return () => {
    if (!ticker.off('tick', onTick).listenerCount('tick')) ticker.pause();
  };
}

/**
 * Renders the component on each tick, and returns the tick count. On a server it starts nothing, and returns 0.
 *
 * Given an interval, it ticks for as long as the component is mounted, and `null`, `false` or 0 pauses it.
 * Given a timer, it only listens: starting and stopping that timer is up to you.
 */
export function useTick(source: Duration | Ticker | TaskTimer | null | false): number {
  const [own] = useState<OwnTicks>({ count: 0 });
  const timer = (source as Ticker | null)?.on ? (source as Ticker) : undefined;
  const interval = timer || source === null || source === false ? 0 : parseDuration(source as Duration);

  // This kind of effect runs before any hook of the same commit subscribes.
  useInsertionEffect(() => startedTogether.clear());
  const subscribe = useCallback(
    (render: () => void) => {
      if (interval) return countTicks(own, interval, render);
      for (const name of COUNT_EVENTS) timer?.on(name, render);
      return () => {
        for (const name of COUNT_EVENTS) timer?.off(name, render);
      };
    },
    [own, timer, interval],
  );
  return useSyncExternalStore(
    subscribe,
    () => timer?.tickCount ?? own.count,
    () => 0,
  );
}
