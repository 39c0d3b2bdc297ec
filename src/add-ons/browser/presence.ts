/** Whether the page is away: hidden, offline or frozen. */
export interface Presence {
  isAway(): boolean;
  /** Listens to the page. It can be called again after `stopListening`. */
  listen(): void;
  stopListening(): void;
}

/**
 * `counts` says whether being hidden and being offline count as away. `onChange` is called when the answer may have
 * changed. A worker has no document, and a server has no window either, so a server is never away.
 */
export function createPresence(counts: { hidden: boolean; offline: boolean }, onChange: () => void): Presence {
  const page = globalThis.document as Document | undefined;
  const scope: Partial<EventTarget> = globalThis.window ?? globalThis;
  let isFrozen = false;

  const onFreezeOrResume = ({ type }: Event): void => {
    isFrozen = type === 'freeze';
    onChange();
  };
  const listeners = [
    [page, 'visibilitychange', onChange],
    [page, 'freeze', onFreezeOrResume],
    [page, 'resume', onFreezeOrResume],
    [scope, 'online', onChange],
    [scope, 'offline', onChange],
  ] as const;

  return {
    isAway: () =>
      isFrozen ||
      (counts.hidden && page?.visibilityState === 'hidden') ||
      (counts.offline && globalThis.navigator?.onLine === false),
    listen() {
      for (const [target, name, listener] of listeners) target?.addEventListener?.(name, listener);
    },
    stopListening() {
      isFrozen = false;
      for (const [target, name, listener] of listeners) target?.removeEventListener?.(name, listener);
    },
  };
}
