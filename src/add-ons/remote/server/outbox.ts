import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';

/** With this many bytes unsent, beyond a snapshot, a client is behind. */
const MAX_UNSENT = 1024 * 1024;
/** A write to the network costs several times what a message does. After so many in a row, messages share a write. */
const MAX_SINGLE_WRITES = 8;
const BATCH_BYTES = 64 * 1024;

/** The way out to one client. It sends messages in order, and knows whether the client keeps up with them. */
export class Outbox {
  readonly #socket: WebSocket;
  /** The connection under the WebSocket. While it is corked, it gathers what is written. */
  readonly #stream: Duplex;
  #snapshotBytes = 0;
  #isBehind = false;
  #writesInARow = 0;

  constructor(socket: WebSocket, stream: Duplex) {
    this.#socket = socket;
    this.#stream = stream;
  }

  /** Whether more is unsent than we hold for a client. */
  get isFull(): boolean {
    return this.#socket.bufferedAmount > MAX_UNSENT + this.#snapshotBytes;
  }

  /** True from when the outbox is full until it is empty. */
  get isBehind(): boolean {
    this.#isBehind = this.#isBehind ? this.#socket.bufferedAmount > 0 : this.isFull;
    return this.#isBehind;
  }

  get hasRoomForSnapshot(): boolean {
    return !this.isBehind && this.#socket.bufferedAmount <= MAX_UNSENT;
  }

  send(json: string | Buffer): void {
    if (this.#socket.readyState !== this.#socket.OPEN) return;
    if (this.#writesInARow === 0) process.nextTick(() => this.#endBatch());
    if (this.#writesInARow++ === MAX_SINGLE_WRITES) this.#stream.cork();
    this.#socket.send(json, { binary: false });
    if (this.#writesInARow > MAX_SINGLE_WRITES && this.#stream.writableLength > BATCH_BYTES) {
      this.#stream.uncork();
      this.#stream.cork();
    }
  }

  /** The snapshot takes its place in the order at once, but goes to the network only after `delay` ms. */
  sendSnapshot(json: Buffer, { delay }: { delay: number }): void {
    this.#snapshotBytes = json.length;
    if (delay >= 1) {
      this.#stream.cork();
      setTimeout(() => this.#stream.uncork(), delay).unref();
    }
    this.send(json);
  }

  #endBatch(): void {
    if (this.#writesInARow > MAX_SINGLE_WRITES) this.#stream.uncork();
    this.#writesInARow = 0;
  }
}
