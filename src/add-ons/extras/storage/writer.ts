import type { Cancel, Clock } from '../../../core/ticking/clock.js';

/** The least ms from the end of one write to the start of the next. */
const MIN_REST = 250;
/** A large store rests longer, so that writing it takes only a small share of the thread. */
const CHARACTERS_PER_MS_OF_REST = 1000;
/** The ms until a failed write is tried again. They double with each failure in a row, up to `max`. */
const RETRY = { first: 1000, max: 30_000 };
/** The ms after which a write that has not ended is reported. */
const LONGEST_WRITE = 30_000;

/** What a writer is made from. */
export interface WriterParts {
  /** The function that it writes for, as messages name it. */
  owner: string;
  clock: Clock;
  /** Stores all changes so far, and resolves with the characters written. */
  write(): Promise<number>;
  onError(error: unknown): void;
  /** Whether a write that waits its turn should keep the process alive. */
  shouldKeepAlive(): boolean;
}

/** Decides when to write: at once after a quiet time, and else after a rest, with all the changes made meanwhile. */
export class Writer {
  readonly #parts: WriterParts;
  #hasChanges = false;
  #isClosed = false;
  #failures = 0;
  /** Monotonic time. */
  #restsUntil = -Infinity;
  #writing: Promise<void> | undefined;
  #cancelWait: Cancel | undefined;

  constructor(parts: WriterParts) {
    this.#parts = parts;
  }

  /** Something has changed, and is to be written soon. */
  noteChange(): void {
    if (this.#hasChanges) return;
    this.#hasChanges = true;
    if (!this.#writing) this.#planWrite();
  }

  /** Writes the changes so far without a rest, and resolves when that has worked or failed. It never rejects. */
  async flush(): Promise<void> {
    await this.#writing;
    // If another write has begun by now, it has those changes.
    await (this.#writing ?? this.#startWrite());
  }

  /** Makes a last write, which is not tried again. */
  close(): Promise<void> {
    this.#isClosed = true;
    return this.flush();
  }

  #planWrite(): void {
    const { clock, shouldKeepAlive } = this.#parts;
    const rest = this.#restsUntil - clock.now();
    const flush = (): void => void this.flush();
    if (rest <= 0) {
      flush();
      return;
    }
    // A storage that keeps failing must not keep the process alive for ever.
    const cancelSleep = clock.sleep(rest, flush, { unref: this.#failures > 0 || !shouldKeepAlive() });
    globalThis.addEventListener?.('pagehide', flush);
    this.#cancelWait = () => {
      cancelSleep();
      globalThis.removeEventListener?.('pagehide', flush);
    };
  }

  #startWrite(): Promise<void> | undefined {
    if (!this.#hasChanges) return undefined;
    this.#hasChanges = false;
    this.#cancelWait?.();
    this.#cancelWait = undefined;
    const cancelReport = this.#reportIfStuck();
    this.#writing = this.#parts.write().then(
      (size) => {
        cancelReport();
        this.#failures = 0;
        this.#restAfterWrite(Math.max(MIN_REST, size / CHARACTERS_PER_MS_OF_REST));
      },
      (error) => {
        cancelReport();
        this.#hasChanges = true;
        this.#restAfterWrite(Math.min(RETRY.max, RETRY.first * 2 ** this.#failures++));
        this.#parts.onError(error);
      },
    );
    return this.#writing;
  }

  /** A stuck write cannot be given up, since it might still land on top of a newer one. */
  #reportIfStuck(): Cancel {
    const { owner, clock, onError } = this.#parts;
    const message = `${owner}: the storage has not answered for ${LONGEST_WRITE / 1000} s. Nothing is stored until it does.`;
    return clock.sleep(LONGEST_WRITE, () => onError(new Error(message)), { unref: true });
  }

  #restAfterWrite(ms: number): void {
    this.#writing = undefined;
    this.#restsUntil = this.#parts.clock.now() + ms;
    if (this.#hasChanges && !this.#isClosed) this.#planWrite();
  }
}
