import { useMemo, useSyncExternalStore } from 'react';
import { withMethods } from '../../core/input/readers.js';
import type { Live } from '../lite/live.js';

/** What `useLive` gives for a live value on a server. */
type ServerValue<L> = L extends { readonly serverValue: infer Value } ? Value : undefined;

/**
 * Returns the value of `now()`, `countdown()`, `stopwatch()` or `poll()`, and renders the component on each change.
 *
 * On a server, and in the render that hydrates, it returns the idle value, so that the two match.
 * For `now()` and a countdown to a date, which depend on the time of day, it returns `undefined` there.
 */
export function useLive<L extends Live<unknown>>(live: L): L['value'] | ServerValue<L> {
  const [subscribe, read] = useMemo(() => {
    // React renders again if two reads differ, so with the true value a render that is slower than a step would never end.
    let { value } = withMethods<L>('subscribe')(live, 'useLive: live');
    const subscribe = (render: () => void) =>
      live.subscribe((next) => {
        value = next;
        render();
      });
    return [subscribe, () => value];
  }, [live]);
  return useSyncExternalStore(subscribe, read, () => (live as { serverValue?: unknown }).serverValue);
}
