// In Node, a host timer inherits the AsyncLocalStorage context of the code that sets it. All tasks share that timer,
// so one request's context would reach every task. The timer's work starts from the context of this import instead.

// An import of the module would keep this file from loading in a browser.
const findAsyncResource = () => globalThis.process?.getBuiltinModule?.('node:async_hooks')?.AsyncResource;
const AsyncResource = findAsyncResource();
const atImport = AsyncResource && new AsyncResource('tickwell');

/** Does `work` outside the async context of its caller. */
export function withoutAsyncContext(work: () => void): void {
  // The inner scope is new each time, so that an `enterWith()` of user code ends with it.
  if (atImport) atImport.runInAsyncScope(() => new AsyncResource('tickwell').runInAsyncScope(work));
  else work();
}

/** A zone of zone.js, which Angular uses. A host timer calls back in the zone where it was set. */
export interface Zone {
  run<Result>(work: () => Result): Result;
}

/** The zone of the caller, if the page has zone.js. */
export const currentZone = (): Zone | undefined => (globalThis as { Zone?: { current?: Zone } }).Zone?.current;
