import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RawData, WebSocket } from 'ws';
import { isObject } from '../../../core/input/readers.js';
import { Close, type Command, HEARTBEAT, MAX_BURST, MAX_RATE, type ServerMessage, VERSION } from '../protocol.js';
import type { Broadcast } from './broadcast.js';
import { isCommand, isQuestion } from './commands.js';
import { Outbox } from './outbox.js';
import { Subscriber } from './subscriber.js';

/** The ms in which a connection must present the token. */
const HELLO_TIMEOUT = 3000;
/** The ms that a peer gets to acknowledge a close. */
const CLOSE_TIMEOUT = 500;

/** What all the sessions of one exposed timer share. */
export interface Service {
  broadcast: Broadcast;
  now(): number;
  isToken(token: string): boolean;
  carryOut(command: Command): Promise<ServerMessage>;
}

function parse(data: RawData): Record<string, unknown> | undefined {
  try {
    const message = JSON.parse(data.toString());
    return isObject(message) ? message : undefined;
  } catch {
    return undefined;
  }
}

const refusalOfSlowClient = ({ id, command }: Command): ServerMessage => ({
  type: 'result',
  id,
  error: {
    code: 'CONNECTION_FAILED',
    message: `${command}: this client is over 1 MiB behind. Ask again once it has caught up.`,
  },
});

/** One client's connection: its admission, the messages that it sends, and its signs of life. */
export class Session {
  readonly #socket: WebSocket;
  readonly #outbox: Outbox;
  readonly #service: Service;
  /** There is one from the hello to the close. */
  #subscriber: Subscriber | undefined;
  /** Runs out when the hello, the next sign of life or the close is overdue. */
  #deadline: NodeJS.Timeout;
  #commandsInProgress = 0;
  #takesEarlyBeats = false;
  #isAlive = true;
  #wasFull = false;
  #allowance = MAX_BURST;
  #allowanceAt = performance.now();

  constructor(socket: WebSocket, stream: Duplex, service: Service) {
    this.#socket = socket;
    this.#outbox = new Outbox(socket, stream);
    this.#service = service;
    this.#deadline = setTimeout(() => this.close(Close.NO_HELLO, 'no token in time'), HELLO_TIMEOUT);
    socket.on('message', (data, isBinary) => this.#mayGoOn() && this.#receive(isBinary ? undefined : parse(data)));
    socket.on('ping', (data) => this.#mayGoOn() && this.isAdmitted && socket.pong(data));
    socket.on('pong', () => {
      this.#isAlive = this.#mayGoOn();
    });
    // ws has sent its own close by now, as for a message that is too large.
    socket.on('error', () => this.close(Close.MALFORMED, 'malformed message'));
    socket.on('close', () => this.#end());
  }

  get isAdmitted(): boolean {
    return !!this.#subscriber;
  }

  close(code: number, reason: string): void {
    this.#end();
    if (this.#socket.readyState === this.#socket.CLOSED) return;
    this.#socket.close(code, reason);
    this.#deadline = setTimeout(() => this.#socket.terminate(), CLOSE_TIMEOUT);
  }

  /** Closes the connection once the commands that have ended are answered. It waits for no run that is still going. */
  async closeAfterAnswers(): Promise<void> {
    // The app may hear of a run's end, as from `drain()`, a few promises before we do.
    if (this.#commandsInProgress > 0) await nextTurn();
    this.#subscriber?.sendWaitingResults();
    this.close(Close.GOING_AWAY, 'the server is closing');
  }

  #end(): void {
    clearTimeout(this.#deadline);
    if (this.#subscriber) this.#service.broadcast.remove(this.#subscriber);
    this.#subscriber = undefined;
  }

  /** Counts a frame against the client's allowance. */
  #mayGoOn(): boolean {
    if (this.#socket.readyState !== this.#socket.OPEN) return false;
    const now = performance.now();
    this.#allowance = Math.min(MAX_BURST, this.#allowance + ((now - this.#allowanceAt) * MAX_RATE) / 1000) - 1;
    this.#allowanceAt = now;
    if (this.#allowance >= 0) return true;
    this.close(Close.FLOOD, 'too many messages');
    this.#socket.pause();
    return false;
  }

  #receive(message: Record<string, unknown> | undefined): void {
    if (!this.isAdmitted) this.#greet(message);
    else if (!message || !isCommand(message)) this.close(Close.MALFORMED, 'malformed message');
    else this.#answer(message);
  }

  async #answer(command: Command): Promise<void> {
    this.#commandsInProgress++;
    const result = await this.#service.carryOut(command);
    this.#commandsInProgress--;
    if (!this.#subscriber) return;
    if (isQuestion(command) && this.#subscriber.hasSnapshot) {
      // A question changes nothing, so its answer needs no new snapshot. But answers are large, and must not pile up.
      this.#outbox.send(JSON.stringify(this.#outbox.isFull ? refusalOfSlowClient(command) : result));
    } else {
      this.#service.broadcast.sendResult(this.#subscriber, result);
    }
  }

  #greet(hello: Record<string, unknown> | undefined): void {
    if (hello?.type !== 'hello' || typeof hello.token !== 'string' || !this.#service.isToken(hello.token)) {
      this.close(Close.UNAUTHORIZED, 'wrong token');
    } else if (hello.version !== VERSION) {
      this.close(Close.VERSION, `the server speaks version ${VERSION}`);
    } else {
      clearTimeout(this.#deadline);
      this.#deadline = setInterval(() => this.#beat(), HEARTBEAT);
      this.#subscriber = new Subscriber(this.#outbox);
      this.#service.broadcast.add(this.#subscriber);
      this.#takesEarlyBeats = hello.earlyBeats === true;
      // A very large snapshot takes longer to make than a client waits for a first answer.
      if (!this.#subscriber.hasSnapshot) this.#sendBeat();
    }
  }

  #beat(): void {
    const { isFull } = this.#outbox;
    if (!this.#isAlive || (isFull && this.#wasFull)) {
      this.#socket.terminate();
      return;
    }
    this.#isAlive = false;
    this.#wasFull = isFull;
    this.#socket.ping();
    // A page cannot see pings.
    this.#sendBeat();
  }

  #sendBeat(): void {
    if (!this.#subscriber?.hasSnapshot && !this.#takesEarlyBeats) return;
    this.#outbox.send(JSON.stringify({ type: 'beat', now: this.#service.now() } satisfies ServerMessage));
  }
}
