import { TaskTimerError } from '../../../core/input/errors.js';
import { missingPeer } from '../../shared/errors.js';
import { type ClientMessage, Close, HEARTBEAT, type ServerMessage, VERSION } from '../protocol.js';

/** The ms in which a server must answer the hello. */
const CONNECT_TIMEOUT = 5000;
/** The ms of silence after which a server that has answered counts as lost. */
const LONGEST_SILENCE = 2.5 * HEARTBEAT;
const FIRST_RETRY = 100;
const LONGEST_RETRY = 2000;

export interface ConnectionHandlers {
  onMessage(message: ServerMessage): void;
  /** Returns whether to try again. */
  onDown(error: TaskTimerError): boolean;
}

export async function findWebSocket(): Promise<typeof WebSocket> {
  if (globalThis.WebSocket) return globalThis.WebSocket;
  // Not a literal, so that bundlers for the browser do not look for it.
  const name = 'ws';
  const ws = await import(/* webpackIgnore: true */ /* @vite-ignore */ name).catch(
    missingPeer('tickwell/remote/client', name),
  );
  // Unlike the named export, this is the class in every version of ws.
  return ws.default;
}

/** The connection to an exposed timer. It sends the token, notices when the server goes silent, and reconnects. */
export class Connection {
  isUp = false;
  readonly #open: () => WebSocket;
  readonly #token: string;
  readonly #handlers: ConnectionHandlers;
  #socket: WebSocket | undefined;
  /** Runs out when the server has been silent for too long, or when it is time to try again. */
  #deadline: ReturnType<typeof setTimeout> | undefined;
  #retryDelay = FIRST_RETRY;

  constructor(open: () => WebSocket, token: string, handlers: ConnectionHandlers) {
    this.#open = open;
    this.#token = token;
    this.#handlers = handlers;
    this.#connect();
  }

  send(message: ClientMessage): void {
    this.#socket?.send(JSON.stringify(message));
  }

  close(): void {
    const socket = this.#socket;
    clearTimeout(this.#deadline);
    this.isUp = false;
    this.#socket = undefined;
    if (!socket) return;
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
  }

  #connect(): void {
    const socket = this.#open();
    let problem = '';
    const expectNewsWithin = (ms: number): void => {
      clearTimeout(this.#deadline);
      this.#deadline = setTimeout(() => this.#fail(socket, 'it does not answer'), ms);
    };
    this.#socket = socket;
    expectNewsWithin(CONNECT_TIMEOUT);
    socket.onopen = () => this.send({ type: 'hello', version: VERSION, token: this.#token, earlyBeats: true });
    socket.onerror = (event) => {
      problem = (event as ErrorEvent).message;
    };
    socket.onclose = ({ code, reason }) => this.#fail(socket, reason || problem || `closed with code ${code}`, code);
    socket.onmessage = ({ data }) => {
      let message: ServerMessage | undefined;
      try {
        message = JSON.parse(data);
      } catch {
        // Handled below, as any other message that makes no sense.
      }
      expectNewsWithin(LONGEST_SILENCE);
      // A beat may come first, while the server is making a large snapshot.
      if (message?.type === 'beat' && !this.isUp) return;
      const isGreeting = message?.type === 'snapshot' && Array.isArray(message.snapshot?.tasks);
      if (!message || !(this.isUp || isGreeting)) return this.#fail(socket, 'it is not a tickwell server');
      this.isUp = true;
      this.#retryDelay = FIRST_RETRY;
      this.#handlers.onMessage(message);
    };
  }

  #fail({ url }: WebSocket, problem: string, closeCode?: number): void {
    const code = closeCode === Close.UNAUTHORIZED ? 'UNAUTHORIZED' : 'CONNECTION_FAILED';
    this.close();
    this.#deadline = setTimeout(() => this.#connect(), this.#retryDelay);
    this.#retryDelay = Math.min(2 * this.#retryDelay, LONGEST_RETRY);
    if (!this.#handlers.onDown(new TaskTimerError(code, `No connection to ${new URL(url).host}: ${problem}.`)))
      this.close();
  }
}
