import { readText } from '../../core/input/readers.js';

interface LeaderTab {
  /** Whether this tab leads just now. It is `false` until the election, a moment after the call. */
  readonly isLeader: boolean;
  /** Steps down for good, so that another tab leads. */
  release(): void;
}

/**
 * Elects one of the tabs of this origin that use the same name, for `when: () => tab.isLeader`.
 * Where there are no Web Locks, every tab leads.
 */
export function leaderTab(name: string): LeaderTab {
  readText(name, 'leaderTab: name');
  const locks = globalThis.navigator?.locks;
  const listening = new AbortController();
  let candidacy: AbortController | undefined;
  let isLeader = false;

  const stand = (): void => {
    if (candidacy) return;
    candidacy = new AbortController();
    const { signal } = candidacy;
    const lead = (): Promise<unknown> | undefined => {
      if (signal.aborted) return undefined;
      isLeader = true;
      return new Promise((resolve) => signal.addEventListener('abort', resolve));
    };
    // A sandboxed frame has the API but is refused every lock, which is the same as having none.
    if (locks) locks.request(`tickwell:${name}`, { signal }, lead).catch(lead);
    else lead();
  };

  const standDown = (): void => {
    isLeader = false;
    candidacy?.abort();
    candidacy = undefined;
  };

  // A frozen or cached page runs no task, yet would keep its lock, or its place in the line for it.
  const page = globalThis.document;
  page?.addEventListener('freeze', standDown, { signal: listening.signal });
  page?.addEventListener('resume', stand, { signal: listening.signal });
  page?.defaultView?.addEventListener('pagehide', standDown, { signal: listening.signal });
  page?.defaultView?.addEventListener('pageshow', stand, { signal: listening.signal });
  stand();

  return {
    get isLeader() {
      return isLeader;
    },
    release() {
      listening.abort();
      standDown();
    },
  };
}
