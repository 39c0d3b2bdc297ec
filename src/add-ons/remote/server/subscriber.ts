import type { Outbox } from './outbox.js';

/**
 * What one admitted client has been sent. A client that has missed an event is out of date until its next
 * snapshot. The results of its commands wait for that snapshot, so that a result never arrives before its effect.
 */
export class Subscriber {
  readonly #outbox: Outbox;
  #hasSnapshot = false;
  /** Whether it needs a snapshot that has yet to be begun. */
  #isOutOfDate = true;
  #dropped = 0;
  #resultsForNextSnapshot: string[] = [];
  /** `undefined` unless a snapshot is being made for this client. */
  #resultsForThisSnapshot: string[] | undefined;

  constructor(outbox: Outbox) {
    this.#outbox = outbox;
  }

  /** Whether it has been sent its first snapshot. */
  get hasSnapshot(): boolean {
    return this.#hasSnapshot;
  }

  get isOutOfDate(): boolean {
    return this.#isOutOfDate;
  }

  /** Whether it needs a snapshot, and has room for one. */
  get wantsSnapshot(): boolean {
    return this.#isOutOfDate && this.#outbox.hasRoomForSnapshot;
  }

  /** Whether its `connect()`, or one of its commands, waits for nothing but a snapshot. */
  get awaitsSnapshot(): boolean {
    if (!this.#hasSnapshot || this.#resultsForThisSnapshot?.length) return true;
    return this.#resultsForNextSnapshot.length > 0 && this.wantsSnapshot;
  }

  /** Whether the snapshot that is being made is for it. A client that has none yet takes any. */
  get takesSnapshot(): boolean {
    return !this.#hasSnapshot || !!this.#resultsForThisSnapshot;
  }

  /** How many events it has missed since its last snapshot. */
  get dropped(): number {
    return this.#dropped;
  }

  markOutOfDate(): void {
    this.#isOutOfDate = true;
  }

  miss(count: number): void {
    if (this.#hasSnapshot) this.#dropped += count;
    this.markOutOfDate();
  }

  sendEvent(json: Buffer): void {
    // The first snapshot has to come first, and will show what the event has changed.
    if (!this.#hasSnapshot) return;
    if (this.#outbox.isBehind) this.miss(1);
    else this.#outbox.send(json);
  }

  sendResult(json: string): void {
    if (this.#isOutOfDate) this.#resultsForNextSnapshot.push(json);
    else if (this.#resultsForThisSnapshot) this.#resultsForThisSnapshot.push(json);
    else this.#outbox.send(json);
  }

  /** Sends the results that wait for a snapshot, for when the connection will close before one can be made. */
  sendWaitingResults(): void {
    const results = [...(this.#resultsForThisSnapshot?.splice(0) ?? []), ...this.#resultsForNextSnapshot.splice(0)];
    for (const result of results) this.#outbox.send(result);
  }

  /** Notes that a snapshot has been begun which makes up for all that the client has missed so far. */
  expectSnapshot(): void {
    this.#isOutOfDate = false;
    this.#resultsForThisSnapshot = this.#resultsForNextSnapshot.splice(0);
  }

  sendSnapshot(json: Buffer, options: { delay: number }): void {
    this.#outbox.sendSnapshot(json, options);
    for (const result of this.#resultsForThisSnapshot ?? []) this.#outbox.send(result);
    this.#resultsForThisSnapshot = undefined;
    this.#hasSnapshot = true;
    this.#dropped = 0;
  }
}
