/** How a run has ended. An error counts for more than an abort, so a timeout is a failure. */
export function outcomeOf(run: { error?: unknown; aborted?: boolean }): 'succeeded' | 'failed' | 'aborted' {
  if (run.error !== undefined) return 'failed';
  return run.aborted ? 'aborted' : 'succeeded';
}
