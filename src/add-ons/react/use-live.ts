import { useMemo, useSyncExternalStore } from 'react';
import { withMethods } from '../../core/input/readers.js';
import { type Live, ON_SERVER } from '../lite/live.js';

/**
 * Returns the value of `now()`, `countdown()`, `stopwatch()` or `poll()`, and renders the component on each change.
 *
 * On a server, and in the render that hydrates, it returns the value that it was made with, so that the two match.
 * For `now()` and a countdown to a date, which depend on the time of day, that is `undefined`.
 */
export function useLive<T, OnServer = undefined>(live: Live<T> & { readonly [ON_SERVER]?: OnServer }): T | OnServer {
  const [subscribe, read] = useMemo(() => {
    // React renders again if two reads differ, so with the true value a render that is slower than a step would never end.
    let { value } = withMethods<Live<T>>('subscribe')(live, 'useLive: live');
    const subscribe = (render: () => void) =>
      live.subscribe((next) => {
        value = next;
        render();
      });
    return [subscribe, () => value];
  }, [live]);
  return useSyncExternalStore<T | OnServer>(subscribe, read, () => live[ON_SERVER] as OnServer);
}
