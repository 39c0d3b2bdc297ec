import type { RawData, WebSocket } from 'ws';
import { isObject, refuse } from '../../../core/input/readers.js';
import { type TaskTimer, TaskTimerError } from '../../../index.js';
import {
  Close,
  type Command,
  HEARTBEAT,
  MAX_BURST,
  MAX_RATE,
  type RemoteRun,
  type ServerMessage,
  TASK_COMMANDS,
  TIMER_COMMANDS,
  VERSION,
} from '../protocol.js';
import { runOf, snapshotOf } from './serialise.js';

/** The ms in which a connection must present the token. */
const HELLO_TIMEOUT = 3000;
/** The ms that a peer gets to acknowledge a close. */
const CLOSE_TIMEOUT = 500;
/** With this many bytes unsent, beyond a snapshot, a client gets no events until it has caught up. */
const MAX_BUFFERED = 1024 * 1024;

export interface Host {
  timer: TaskTimer;
  readOnly: boolean;
  isToken(token: string): boolean;
  onAdmitted(): void;
}

function parse(data: RawData): Record<string, unknown> | undefined {
  try {
    const message = JSON.parse(data.toString());
    return isObject(message) ? message : undefined;
  } catch {
    return undefined;
  }
}

function isCommand(message: Record<string, unknown>): message is Record<string, unknown> & Command {
  const is = (names: readonly unknown[]): boolean => names.includes(message.command);
  const isKnown = is(TIMER_COMMANDS) || (is(TASK_COMMANDS) && typeof message.task === 'string');
  return message.type === 'command' && Number.isSafeInteger(message.id) && isKnown;
}

/** One client's connection: its admission, its commands, and the limits on both directions. */
export class Session {
  isAdmitted = false;
  readonly #socket: WebSocket;
  readonly #host: Host;
  /** Runs out when the hello, the next sign of life or the close is overdue. */
  #deadline: NodeJS.Timeout;
  #isAlive = true;
  #wasStuck = false;
  #allowance = MAX_BURST;
  #allowanceAt = performance.now();
  #bufferLimit = MAX_BUFFERED;
  /** How many events it has been too slow for. */
  #dropped = 0;

  constructor(socket: WebSocket, host: Host) {
    this.#socket = socket;
    this.#host = host;
    this.#deadline = setTimeout(() => this.close(Close.NO_HELLO, 'no token in time'), HELLO_TIMEOUT);
    socket.on('message', (data, isBinary) => this.#mayGoOn() && this.#receive(isBinary ? undefined : parse(data)));
    socket.on('ping', (data) => this.#mayGoOn() && this.isAdmitted && socket.pong(data));
    socket.on('pong', () => {
      this.#isAlive = this.#mayGoOn();
    });
    // ws has sent its own close by now, as for a message that is too large.
    socket.on('error', () => this.close(Close.MALFORMED, 'malformed message'));
    socket.on('close', () => clearTimeout(this.#deadline));
  }

  /** Sends an event, unless the client is behind. `text` is called only if need be. */
  push(text: () => string): void {
    if (!this.isAdmitted) return;
    if (this.#isBehind) this.#dropped++;
    else this.#write(text());
  }

  /** A client that is behind gets its snapshot when it has caught up. */
  pushSnapshot(): void {
    if (this.isAdmitted && !this.#isBehind) this.#sendSnapshot();
  }

  get #isBehind(): boolean {
    return this.#dropped > 0 || this.#socket.bufferedAmount > this.#bufferLimit;
  }

  close(code: number, reason: string): void {
    this.isAdmitted = false;
    if (this.#socket.readyState === this.#socket.CLOSED) return;
    this.#socket.close(code, reason);
    clearTimeout(this.#deadline);
    this.#deadline = setTimeout(() => this.#socket.terminate(), CLOSE_TIMEOUT);
  }

  #write(text: string): void {
    this.#socket.send(text, () => {
      if (this.#dropped && this.isAdmitted && !this.#socket.bufferedAmount) this.#sendSnapshot();
    });
  }

  #send(message: ServerMessage): void {
    if (this.isAdmitted) this.#write(JSON.stringify(message));
  }

  #sendSnapshot(): void {
    const text = JSON.stringify({
      type: 'snapshot',
      version: VERSION,
      snapshot: snapshotOf(this.#host.timer),
      dropped: this.#dropped,
    });
    this.#dropped = 0;
    this.#bufferLimit = MAX_BUFFERED + Buffer.byteLength(text);
    this.#write(text);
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
    else {
      this.#obey(message).then(
        (run) => this.#send({ type: 'result', id: message.id, run }),
        ({ code, message: text }: TaskTimerError) =>
          this.#send({ type: 'result', id: message.id, error: { code, message: text } }),
      );
    }
  }

  #greet(hello: Record<string, unknown> | undefined): void {
    if (hello?.type !== 'hello' || typeof hello.token !== 'string' || !this.#host.isToken(hello.token)) {
      this.close(Close.UNAUTHORIZED, 'wrong token');
    } else if (hello.version !== VERSION) {
      this.close(Close.VERSION, `the server speaks version ${VERSION}`);
    } else {
      clearTimeout(this.#deadline);
      this.#deadline = setInterval(() => this.#beat(), HEARTBEAT);
      this.isAdmitted = true;
      this.#sendSnapshot();
      this.#host.onAdmitted();
    }
  }

  #beat(): void {
    const isStuck = this.#socket.bufferedAmount > this.#bufferLimit;
    if (!this.#isAlive || (isStuck && this.#wasStuck)) {
      this.#socket.terminate();
      return;
    }
    this.#isAlive = false;
    this.#wasStuck = isStuck;
    this.#socket.ping();
    // A page cannot see pings.
    this.#send({ type: 'beat' });
  }

  async #obey({ command, task: id }: Command): Promise<RemoteRun | null | undefined> {
    const { timer, readOnly } = this.#host;
    if (readOnly) throw new TaskTimerError('READ_ONLY', `The timer is exposed read-only, so ${command} is refused.`);
    if (command !== 'runNow' && command !== 'enable' && command !== 'disable') {
      timer[command]();
      return undefined;
    }
    const task = timer.get(id as string) ?? refuse('The id', id, 'that of a task in this timer', 'NO_SUCH_TASK');
    if (command !== 'runNow') {
      task.enabled = command === 'enable';
      return undefined;
    }
    const run = await task.runNow();
    return run && runOf(run);
  }
}
