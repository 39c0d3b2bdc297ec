/** Whether the page is away: hidden, offline or frozen. */
export interface Presence {
  isAway(): boolean;
  /** Starts or stops listening to the page. It starts as online. */
  listen(isNeeded: boolean): void;
}

/**
 * `counts` says whether being hidden and being offline count as away. `onChange` is called when the answer may have
 * changed. A worker has no document, and a server has no window either, so a server is never away.
 */
export function createPresence(counts: { hidden: boolean; offline: boolean }, onChange: () => void): Presence {
  const page = globalThis.document as Document | undefined;
  const scope: Partial<EventTarget> = globalThis.window ?? globalThis;
  let isFrozen = false;
  // `navigator.onLine` can be false though the network works, so only the events are trusted.
  let isOffline = false;

  const onEvent = ({ type }: Event): void => {
    if (type === 'freeze' || type === 'resume') isFrozen = type === 'freeze';
    if (type === 'offline' || type === 'online') isOffline = type === 'offline';
    onChange();
  };

  return {
    isAway: () => isFrozen || (counts.hidden && page?.visibilityState === 'hidden') || (counts.offline && isOffline),
    listen(isNeeded) {
      const method = isNeeded ? 'addEventListener' : 'removeEventListener';
      for (const name of ['visibilitychange', 'freeze', 'resume']) page?.[method](name, onEvent);
      for (const name of ['online', 'offline']) scope[method]?.(name, onEvent);
      if (!isNeeded) isFrozen = isOffline = false;
    },
  };
}
