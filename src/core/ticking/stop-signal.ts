/** Listens to a timer's `signal` only while there is something to stop, so a long-lived signal keeps no timer in memory. */
export class StopSignal {
  readonly #signal: AbortSignal | undefined;
  readonly #onAbort: () => void;
  #isListening = false;

  constructor(signal: AbortSignal | undefined, onAbort: () => void) {
    this.#signal = signal;
    this.#onAbort = onAbort;
  }

  listen(isNeeded: boolean): void {
    if (isNeeded === this.#isListening) return;
    this.#isListening = isNeeded;
    if (!isNeeded) this.#signal?.removeEventListener('abort', this.#onAbort);
    else if (this.#signal?.aborted) this.#onAbort();
    else this.#signal?.addEventListener('abort', this.#onAbort);
  }
}
