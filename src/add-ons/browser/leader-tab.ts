import { readText } from '../../core/input/readers.js';

/** What `leaderTab` gives. */
export interface LeaderTab {
  /** Whether this tab is the leader now. Picking the leader takes a moment, so it is `false` at first. */
  readonly isLeader: boolean;
  /** Takes this tab out for good. If it was the leader, another tab takes over. */
  release(): void;
}

/**
 * Picks one leader among the tabs of this origin that use the same name. Give a task `when: () => tab.isLeader`,
 * and it runs in that tab alone. Where the Web Locks API is missing, as over plain HTTP, every tab leads.
 */
export function leaderTab(name: string): LeaderTab {
  readText(name, 'leaderTab: name');
  const locks = globalThis.navigator?.locks;
  const listening = new AbortController();
  let lockRequest: AbortController | undefined;
  let isLeader = false;

  const requestLock = (): void => {
    if (lockRequest) return;
    lockRequest = new AbortController();
    const { signal } = lockRequest;
    const lead = (): Promise<unknown> | undefined => {
      if (signal.aborted) return undefined;
      isLeader = true;
      return new Promise((resolve) => signal.addEventListener('abort', resolve));
    };
    // A sandboxed frame has the API but is refused every lock. It leads, like a page without the API.
    if (locks) locks.request(`tickwell:${name}`, { signal }, lead).catch(lead);
    else lead();
  };

  const releaseLock = (): void => {
    isLeader = false;
    lockRequest?.abort();
    lockRequest = undefined;
  };

  // A page that is frozen, or in the back/forward cache, runs no task. So it must neither hold the lock nor wait for it.
  const page = globalThis.document;
  page?.addEventListener('freeze', releaseLock, { signal: listening.signal });
  page?.addEventListener('resume', requestLock, { signal: listening.signal });
  page?.defaultView?.addEventListener('pagehide', releaseLock, { signal: listening.signal });
  page?.defaultView?.addEventListener('pageshow', requestLock, { signal: listening.signal });
  requestLock();

  return {
    get isLeader() {
      return isLeader;
    },
    release() {
      listening.abort();
      releaseLock();
    },
  };
}
